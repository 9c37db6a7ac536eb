# Figs. 2 to 11 and Tables I and II of the paper, into results-paper/paper/.
output: results-paper
paper_figures: true
designs:
  isotropic-31x33:
    require:
      sll_db: -23
      directivity_db: 29
      beamwidth_deg: 6
      levels: [{u: 0.53, v: 0.045, db: -30}]
    set: {P: 31, Q: 33, H: 511}
    lattice: {d1: [0.47, 0.21], d2: [0.12, 0.61]}
    paper: 31x33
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
    # The paper does not describe its FEKO model, so both are shown.
    fullwave: {element: [dipole, dipole-over-ground], solvers: [openems, nec2]}
