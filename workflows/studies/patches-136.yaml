# The paper's 136-element set as patches. Do its bounds survive a substrate?
output: results-patches-136
designs:
  patches-16x16:
    frequency: 5.8 GHz
    element: patch
    require:
      sll_db: -18
      directivity_db: 22
      beamwidth_deg: 12
      levels: [{u: -0.375, v: -0.025, db: -25}]
    set: {P: 16, Q: 16, H: 136}
    lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}
    fullwave: {solvers: [openems, reduced], ports: together}
