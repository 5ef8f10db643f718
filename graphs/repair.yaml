version: 1
description: Make a mesh a solid that can be printed, and change only what is not sound.
inputs:
  input: {type: mesh, help: 'The mesh, with whatever flaws.'}
nodes:
  flawed: {type: find_flaws, mesh: input}
  solid: {type: make_solid, mesh: input, expose: true}
outputs:
  output: {from: solid, help: 'A closed, oriented manifold whose faces do not cut each other.'}
  flaws: {from: flawed.around, help: Where the input was not a solid.}
  turned_faces: {from: solid.turned_faces, help: triangles that were wound the other way}
  joined_vertices: {from: solid.joined_vertices, help: vertices at cracks and seams}
  removed_faces: {from: solid.removed_faces, help: 'doubled and degenerate triangles, fins and scraps'}
  filled_holes: {from: solid.filled_holes, help: holes and gaps that were closed}
  cut_faces: {from: solid.cut_faces, help: triangles that were cut where they met others}
  inner_parts: {from: solid.inner_parts, help: 'parts that lay within others, and are gone'}
  pinches: {from: solid.pinches, help: vertices at which what only touched was parted}
  moved: {from: solid.moved, help: the furthest that any kept surface has moved}
  added: {from: solid.added, help: the furthest that new surface lies from the old}
  volume: {from: solid.volume, help: 'that of the solid, in the file''s units too'}
