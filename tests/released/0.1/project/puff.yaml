version: 1
description: Use the plugin's node on a file.
inputs:
  input: mesh
nodes:
  bigger: {type: inflate, mesh: input, distance: 2}
outputs:
  output: bigger
