# Better layouts than the paper's, on its own lattices, and its requirements with nothing given.
output: results-searches
designs:
  wide-31x33:
    set: {P: 31, Q: 33, H: 511}
    lattice: {d1: [0.47, 0.21], d2: [0.12, 0.61]}
    search: wide
  wide-16x16: &dipoles
    element: cosine-x
    set: {P: 16, Q: 16, H: 136}
    lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}
    search: wide
  coupled-16x16:
    <<: *dipoles
    search: coupled
    fullwave: {element: dipole-over-ground, solvers: [openems, nec2]}
  smallest-isotropic:
    require:
      sll_db: -23
      directivity_db: 29
      beamwidth_deg: 6
      levels: [{u: 0.53, v: 0.045, db: -30}]
  smallest-dipoles:
    element: cosine-x
    require:
      sll_db: -18
      directivity_db: 22
      beamwidth_deg: 12
      levels: [{u: -0.375, v: -0.025, db: -25}]
    fullwave: {element: dipole-over-ground, solvers: [openems, nec2]}
