# The paper's two designs in their variants, and a small array with every port in both solvers.
output: results-variants
designs:
  # Synthesized as in the paper, and then simulated with and without a ground plane.
  dipoles-16x16-cosine-x-free-space: &dipoles
    frequency: 1 GHz
    element: cosine-x
    require:
      sll_db: -18
      directivity_db: 22
      beamwidth_deg: 12
      levels: [{u: -0.375, v: -0.025, db: -25}]
    set: {P: 16, Q: 16, H: 136}
    lattice: &lattice {d1: [0.5, 0], d2: [0.3, 0.5]}
    paper: 16x16
    fullwave: {element: dipole, solvers: [openems, nec2], ports: {openems: together, nec2: each}}
  dipoles-16x16-cosine-x-over-ground:
    <<: *dipoles
    fullwave: &over-ground
      element: dipole-over-ground
      solvers: [openems, nec2]
      ports: {openems: together, nec2: each}

  # The same, synthesized with the pattern of the simulated dipole.
  dipoles-16x16-free-space:
    <<: *dipoles
    element: dipole
  dipoles-16x16-over-ground:
    <<: *dipoles
    element: dipole-over-ground
    fullwave: *over-ground

  isotropic-31x33:
    require:
      sll_db: -23
      directivity_db: 29
      beamwidth_deg: 6
      levels: [{u: 0.53, v: 0.045, db: -30}]
    set: {P: 31, Q: 33, H: 511}
    lattice: {d1: [0.47, 0.21], d2: [0.12, 0.61]}
    baselines: [filled, random]
    paper: 31x33

  dipoles-6x6-every-port:
    element: dipole-over-ground
    require: {sll_db: -13, directivity_db: 18}
    set: {P: 6, Q: 6, H: 21}
    lattice: *lattice
    fullwave:
      solvers: [openems, nec2]
      ports: each
      band: {start: 0.9 GHz, stop: 1 GHz, points: 3}
    scan: {theta_deg: {start: 0, stop: 60, step: 5}}
    tolerance: {amplitude_db: 0.5, phase_deg: 5, dead_fraction: 0.02, trials: 100}
