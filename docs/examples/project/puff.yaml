version: 1
description: Use the plugin's nodes on a file.
inputs:
  input: mesh
nodes:
  main: {type: largest_parts, mesh: input}
  bigger: {type: inflate, mesh: main, distance: 2}
outputs:
  output: bigger
