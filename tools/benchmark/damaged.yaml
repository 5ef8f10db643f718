version: 1
description: A noisy cube with 216 holes, and the same with a speck in each, to time the cleaning of scans.
params:
  resolution: 92
nodes:
  cube: {type: make_bumpy_cube, resolution: $resolution}
  noisy: {type: add_noise, mesh: cube, sigma: 0.05}
  flat: {type: make_cube, resolution: $resolution}
  waves: {type: compute, with: {p: flat},
          value: abs(sin(9.425 * p.x)) + abs(sin(9.425 * p.y)) + abs(sin(9.425 * p.z))}
  discs: {type: compute, with: {w: waves}, value: w > 1.85}
  rings: {type: compute, with: {w: waves}, value: w > 1.55 and w < 1.8}
  holed: {type: remove_selection, mesh: noisy, selection: discs}
  specked: {type: remove_selection, mesh: noisy, selection: rings}
outputs:
  whole: noisy
  holes: holed
  specks: specked
