version: 1
description: Compare two vertex updates by how far they move the vertices (Zhang et al. 2019, Fig. 5).
inputs:
  input: mesh
nodes:
  near: {type: sd_neighborhood, mesh: input, eta: 2.5}
  normals: {type: face_normals, mesh: input}
  targets: {type: sd_filter, mesh: input, neighborhood: near, signal: normals, lambda: 100}
  oriented: {type: oriented_vertex_update, mesh: input, normals: targets}
  poisson: {type: poisson_vertex_update, mesh: input, normals: targets}
  oriented_moves: {type: vertex_deviation, mesh: oriented, reference: input}
  poisson_moves: {type: vertex_deviation, mesh: poisson, reference: input}
  oriented_colors: {type: color_by, mesh: oriented, field: oriented_moves, max: poisson_moves.max}
  poisson_colors: {type: color_by, mesh: poisson, field: poisson_moves, max: poisson_moves.max}
outputs:
  oriented: oriented_colors
  poisson: poisson_colors
  oriented_norm: oriented_moves.norm
  poisson_norm: poisson_moves.norm
