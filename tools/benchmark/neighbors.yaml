version: 1
description: Searching, gathering, solving and distances, once each.
inputs: {input: mesh}
nodes:
  z: {type: compute, with: {p: input}, value: p.z}
  low: {type: statistics, field: z, quantile: 0.02}
  foot: {type: compute, with: {z: z, top: low.quantile}, value: z < top}
  rest: {type: invert_selection, selection: foot}
  usual: {type: mean_lengths, mesh: input}
  width: {type: compute, with: {e: usual.edge}, value: 3 * e}
  closeness: {type: compute, with: {w: width}, value: 1 / w / w}
  up: {type: vertex_normals, mesh: input}
  within: {type: neighborhood_within, mesh: input, distance: width}
  heights: {type: gather, over: within, with: {p: input, n: up, w: width}, value: 'dot(p.j - p.i, n.i)',
            weight: 'exp(-pow(distance(p.i, p.j) / w, 2) / 2 - pow(value / w, 2) / 2)'}
  median: {type: gather, over: within, with: {z: z}, value: z.j, reduce: median}
  geodesic: {type: geodesic_distance, mesh: input, from: foot}
  region: {type: solve_field, mesh: input, field: input, pinned: rest, order: 2}
  screened: {type: solve_field, mesh: input, field: input, closeness: closeness}
  harmonic: {type: solve_field, mesh: input, field: input, pinned: foot}
  all: {type: compute, with: {a: heights, b: median, c: geodesic, d: region, e: screened, f: harmonic},
        value: a + b + c + length(d + e + f)}
  summary: {type: statistics, field: all}
outputs: {mean: summary.mean}
