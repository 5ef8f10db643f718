version: 1
description: Fill small holes so that they follow the surface, and leave outer borders open.
inputs:
  input: {type: mesh, help: The mesh with holes.}
nodes:
  closed: {type: close_holes, mesh: input, expose: true}
outputs:
  output: {from: closed, help: 'The mesh, with the new vertices and faces last.'}
  new_vertices: {from: closed.new_vertices, help: Those within the holes.}
  filled_holes: {from: closed.filled, help: holes that were closed}
  open_holes: {from: closed.left, help: 'holes that are left, apart from outer borders'}
