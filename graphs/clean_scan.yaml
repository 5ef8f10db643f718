version: 1
description: Remove a scan's specks, fill its small holes and denoise it, with nothing to set.
inputs:
  input: {type: mesh, help: The raw scan.}
params:
  strength: 1.0
  grain: 0.0
  faces: {optional: true, help: 'If given, the result is simplified to this many triangles.'}
  max_error: {optional: true, help: 'If given, the result is simplified within this distance.'}
nodes:
  rest: {type: remove_small_parts, input: input, expose: true}
  closed: {type: fill_holes, input: rest, expose: true}
  clean: {type: denoise, input: closed, strength: $strength, grain: $grain}
  simple: {type: simplify, input: clean, faces: $faces, max_error: $max_error}
  bounded: {type: choose, by: $max_error, cases: {given: simple, unset: clean}}
  result: {type: choose, by: $faces, cases: {given: simple, unset: bounded}}
outputs:
  output: {from: result, help: The clean scan.}
  removed_parts: {from: rest.removed_parts, help: small parts}
  removed_faces: {from: rest.removed_faces, help: triangles in all}
  filled_holes: {from: closed.filled_holes, help: holes that were closed}
  open_holes: {from: closed.open_holes, help: 'holes that are left, apart from outer borders'}
  noise: {from: clean.noise, help: estimated noise of the input (mean edge lengths)}
  noise_size: {from: clean.noise_size, help: the same in the file's units}
