version: 1
description: Add Gaussian noise to a field on the unit sphere, and measure what denoise_field leaves of it.
params:
  field: {default: p.z > 0.3, help: An expression of the position p.}
  noise: 0.1
  resolution: 48
nodes:
  ball: {type: make_sphere, resolution: $resolution}
  rough: {type: add_noise, mesh: ball, sigma: 0.01}
  heights: {type: compute, with: {p: rough}, value: length(p) - 1}
  usual: {type: statistics, field: heights}
  clean: {type: compute, with: {p: ball}, value: $field}
  noisy: {type: compute, with: {c: clean, h: heights, size: usual.deviation, noise: $noise},
          value: c + noise * h / size}
  even: {type: denoise_field, mesh: ball, field: noisy}
  squares: {type: compute, with: {c: clean, e: even}, value: 'pow(e - c, 2)'}
  errors: {type: statistics, field: squares}
  left: {type: compute, with: {mean: errors.mean, noise: $noise}, value: sqrt(mean) / noise}
outputs: {vertices: usual.count, found: even.noise, share_left: left}
