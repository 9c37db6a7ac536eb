# The paper's 136 dipoles over ground, with every port in both solvers.
output: results-136
designs:
  dipoles-16x16:
    frequency: 1 GHz
    element: cosine-x
    require:
      sll_db: -18
      directivity_db: 22
      beamwidth_deg: 12
      levels: [{u: -0.375, v: -0.025, db: -25}]
    set: {P: 16, Q: 16, H: 136}
    lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}
    paper: 16x16
    fullwave: {element: dipole-over-ground, solvers: [openems, nec2], ports: each}
    scan: {theta_deg: {start: 0, stop: 60, step: 5}}
