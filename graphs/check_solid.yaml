version: 1
description: Tell whether a mesh can be printed, and show where it cannot.
inputs:
  input: {type: mesh, help: The mesh.}
nodes:
  flawed: {type: find_flaws, mesh: input}
outputs:
  printable: {from: flawed.printable, help: whether it is a solid}
  reasons: {from: flawed.reasons, help: why not}
  flaws: {from: flawed.around, help: Where it is not a solid.}
