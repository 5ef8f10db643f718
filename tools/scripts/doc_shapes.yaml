version: 1
description: Write the shapes that tools/scripts/update-docs takes its pictures and figures from.
nodes:
  cube: {type: make_bumpy_cube}
  sphere: {type: make_sphere, resolution: 100}
  ball: {type: transfer_coating, input: sphere, source: cube, lambda: 100}
  part: {type: make_part, resolution: 64}
  coarse: {type: make_torus, resolution: 3}
  noisy_part: {type: add_noise, mesh: part, sigma: 0.3}
  noisy_ball: {type: add_noise, mesh: ball, sigma: 0.2}

  speckled: {type: add_noise, mesh: ball, sigma: 0.15}
  heights: {type: surface_distance, mesh: speckled, reference: sphere}
  painted: {type: color_by, mesh: sphere_of_ball, field: heights, max: 0.05}
  sphere_of_ball: {type: smooth_laplacian, input: ball, iterations: 300}

  region: {type: select_sphere, mesh: cube, center: [0.5, 0, 0.5], radius: 0.22, relative: true}
  region_picture: {type: render, mesh: cube, field: region, path: region.png, width: 300, height: 290,
                   shading: flat, shadows: false}
  files:
    type: map
    over:
      mesh: [cube, sphere, ball, part, coarse, noisy_part, noisy_ball, painted]
      file: [cube.ply, sphere.ply, ball.ply, part.ply, coarse.ply, noisy_part.ply, noisy_ball.ply,
             painted.ply]
    nodes:
      write: {type: write_mesh, mesh: mesh, path: $file}
