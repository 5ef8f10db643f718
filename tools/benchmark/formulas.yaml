version: 1
description: Formulas of ten operations on a million vertices, each after the one before.
nodes:
  plane: {type: make_plane, resolution: 999}
  arithmetic: {type: compute, with: {p: plane}, value: 'abs(p.x * p.y - 2 * p.z) / (1 + p.x * p.x) + min(p.y, 0.5) - 1'}
  vectors:
    type: compute
    with: {p: plane, a: arithmetic}
    value: mix(p, 2 * normalize(cross(p, vec(1, 2, 3))) + p, smoothstep(0, 1, length(p) - abs(a)))
  functions:
    type: compute
    with: {p: vectors}
    value: sin(3 * p.x) * cos(p.y) + exp(-p.z) * log(pow(p.x, 4) + 1)
  summary: {type: statistics, field: functions}
outputs: {mean: summary.mean}
