version: 1
description: Give a finished model the faults of a raw scan, for the tutorial.
inputs: {input: mesh}
nodes:
  noisy: {type: add_noise, mesh: input, sigma: 0.1}
  # Three waves peak together in a lattice of small balls. A shell around each is cut away, which
  # leaves holes, with a speck in the larger ones.
  waves: {type: compute, with: {p: input}, value: cos(28 * p.x) + cos(28 * p.y) + cos(28 * p.z)}
  shells: {type: compute, with: {w: waves}, value: w > 2.58 and w < 2.83}
  cut: {type: remove_selection, mesh: noisy, selection: shells}
outputs: {output: cut}
