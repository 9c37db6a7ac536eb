# Table II of Oliveri, Gottardi, Hannan, Anselmi and Poli, "Autocorrelation-Driven Synthesis of
# Antenna Arrays - The Case of DS-Based Planar Isophoric Thinned Arrays", as printed.
# `level_db` is the pattern towards (u, v), which the paper rounds to -0.37 and -0.38 for 16x16.
31x33:
  u: 0.53
  v: 0.045
  require: {sll_db: -23.0, directivity_db: 29.0, level_db: -30.0, beamwidth_deg: 6.00}
  bounds: {sll_db: -23.1, directivity_db: 29.1, level_db: -30.0, beamwidth_deg: 5.65}
  analytic: {sll_db: -23.8, directivity_db: 30.9, level_db: -30.0, beamwidth_deg: 4.55}
16x16:
  u: -0.375
  v: -0.025
  require: {sll_db: -18.0, directivity_db: 22.0, level_db: -25.0, beamwidth_deg: 12.00}
  bounds: {sll_db: -18.5, directivity_db: 22.4, level_db: -25.2, beamwidth_deg: 11.78}
  analytic: {sll_db: -19.9, directivity_db: 26.3, level_db: -25.2, beamwidth_deg: 8.84}
  # From FEKO.
  fullwave: {sll_db: -20.2, directivity_db: 27.4, level_db: -27.1, beamwidth_deg: 8.82}
