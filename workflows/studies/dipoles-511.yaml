# The paper's 31x33 layout, which it never simulated, as 511 dipoles over ground.
output: results-511
designs:
  dipoles-31x33:
    frequency: 1 GHz
    require:
      sll_db: -23
      directivity_db: 29
      beamwidth_deg: 6
      levels: [{u: 0.53, v: 0.045, db: -30}]
    set: {P: 31, Q: 33, H: 511}
    lattice: {d1: [0.47, 0.21], d2: [0.12, 0.61]}
    paper: 31x33
    fullwave:
      element: dipole-over-ground
      solvers: [openems, nec2]
      ports: {openems: together, nec2: each}
