# 128 patches on 16x16 sites, thinned with coupling and without. openEMS judges both.
output: results-patches-128
designs:
  coupled: &patches
    frequency: 5.8 GHz
    aperture: {P: 16, Q: 16}
    count: 128
    require: {peak_sll_db: -22, beamwidth_deg: 9}
    fullwave: {element: patch, solvers: [openems, reduced]}
  uncoupled:
    <<: *patches
    search: {coupling: false}
