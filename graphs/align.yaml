version: 1
description: Move a scan onto a reference, from any pose.
inputs:
  input: {type: mesh, help: 'The scan, which may cover only part of the reference.'}
  reference: {type: mesh, help: The shape that it should lie on.}
nodes:
  model: {type: set_frame, mesh: reference, like: input}
  pose: {type: find_pose, mesh: input, reference: model, expose: true}
  moved: {type: transform_mesh, mesh: input, transform: pose.transform}
outputs:
  output: {from: moved, help: 'The input, moved.'}
  transform: {from: pose.transform, help: 'its matrix, row by row'}
  residual: {from: pose.residual, help: root mean square distance of what overlaps}
  overlap: {from: pose.overlap, help: share of the input that lies on the reference}
  factor: {from: pose.factor, help: how many times larger it has become}
