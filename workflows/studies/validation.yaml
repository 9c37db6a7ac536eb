# The arrays that docs/validation.md compares with NEC-2. `make validate` runs it and compares.
output: results-validation
plots: false
designs:
  8x8-73-ohm: &small
    layout: ../../data/menon-8x8.csv
    lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}
    steer: [{theta_deg: 0}, {theta_deg: 30}]
    fullwave: &both {element: [dipole, dipole-over-ground], solvers: [openems, nec2]}
  16x16-73-ohm: &large
    <<: *small
    layout: ../../data/menon-16x16.csv
  8x8-0-ohm:
    <<: *small
    steer: {theta_deg: 0}
    fullwave: &ideal {<<: *both, source_ohm: 0}
  16x16-0-ohm:
    <<: *large
    steer: {theta_deg: 0}
    fullwave: *ideal
  8x8-finer:
    <<: *small
    steer: {theta_deg: 0}
    fullwave: {element: [dipole, dipole-over-ground], cells_per_wavelength: 30}
  8x8-off-mesh:
    <<: *small
    steer: {theta_deg: 0}
    lattice: {d1: [0.47, 0.21], d2: [0.12, 0.61]}
  8x8-each:
    <<: *small
    steer: {theta_deg: 0}
    fullwave: {element: dipole-over-ground, solvers: [openems, nec2], ports: each}
  8x8-crossed:
    <<: *small
    steer: {theta_deg: 30}
    fullwave: {element: crossed-dipole-over-ground, solvers: [openems, nec2]}
  random-30:
    frequency: 299.792458 MHz
    positions: ../../data/random-30.csv
    fullwave: {element: dipole-over-ground, solvers: [openems, nec2], ports: each}
