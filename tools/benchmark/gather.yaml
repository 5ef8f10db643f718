version: 1
description: Times the joint bilateral filter of normals as the built-in node, and as a `gather`, in turns.
inputs: {input: mesh}
params: {radius: 2, sigma_r: 0.35, turns: 15}
nodes:
  near: {type: face_neighborhood, mesh: input, radius: $radius}
  normals: {type: face_normals, mesh: input}
  guide: {type: patch_guidance, mesh: input, normals: normals}
  centers: {type: face_centroids, mesh: input}
  areas: {type: face_areas, mesh: input}
  usual: {type: mean_lengths, mesh: input}
  all:
    type: repeat
    times: $turns
    nodes:
      both:
        type: map
        over: {way: [node, formula]}
        nodes:
          built_in: {type: joint_bilateral_filter, mesh: input, neighborhood: near, signal: normals,
                     guidance: guide, sigma_r: $sigma_r, normalize: false}
          gathered:
            type: gather
            over: near
            with: {n: normals, g: guide, c: centers, a: areas, s: usual.centroids, r: $sigma_r}
            value: n.j
            weight: a.j * exp(-pow(distance(c.i, c.j) / s, 2) / 2 - pow(distance(g.i, g.j) / r, 2) / 2)
          # Only a number is chosen, so that neither field is converted.
          of_node: {type: compute, with: {v: built_in}, value: 0}
          of_gather: {type: compute, with: {v: gathered}, value: 0}
          chosen: {type: choose, by: $way, cases: {node: of_node, formula: of_gather}}
        collect: {seconds: $seconds, done: chosen}
      first: {type: pick, from: both.seconds, index: 0}
      second: {type: pick, from: both.seconds, index: 1}
      times: {type: compute, with: {a: first, b: second}, value: b / a}
    # Since this loop is timed too, each turn runs anew.
    collect: {built_in: first, gathered: second, times: times, seconds: $seconds}
  built_in: {type: statistics, field: all.built_in}
  gathered: {type: statistics, field: all.gathered}
  times: {type: statistics, field: all.times}
outputs:
  built_in_seconds: built_in.median
  gather_seconds: gathered.median
  times_as_long: times.median
