# Values printed in Oliveri, Gottardi, Hannan, Anselmi and Poli, "Autocorrelation-Driven Synthesis
# of Antenna Arrays - The Case of DS-Based Planar Isophoric Thinned Arrays". They are only shown
# beside ours: no figure is computed from them. Table II is in table-ii.yaml.

table_i:
  - {P: 8, Q: 8, H: 36, gamma: 20, tau: 0.562}
  - {P: 11, Q: 13, H: 71, gamma: 35, tau: 0.496}
  - {P: 12, Q: 12, H: 78, gamma: 42, tau: 0.541}
  - {P: 15, Q: 17, H: 127, gamma: 63, tau: 0.498}
  - {P: 16, Q: 16, H: 136, gamma: 72, tau: 0.531}
  - {P: 17, Q: 19, H: 161, gamma: 80, tau: 0.498}
  - {P: 31, Q: 33, H: 511, gamma: 255, tau: 0.499}

# Sample (k, l) lies at u = u_per_k k and v = v_per_k k + v_per_l l.
figures:
  fig-03:
    peak_power: 5041
    sample_power: 36
    sample_level_db: -21.46
    u_per_k: 0.182
    v_per_k: -0.0363
    v_per_l: 0.153
  fig-04-a: {u_per_k: 0.182, v_per_k: -0.109, v_per_l: 0.153}
  fig-04-b: {u_per_k: 0.182, v_per_k: -0.182, v_per_l: 0.153}
  fig-05:
    sll_inf_db: -21.46
    sll_sup_db: -15.74
    directivity_inf_db: 20.47
    beamwidth_sup_deg: 16.85
  fig-06: {sample_level_db: -25.05, u_per_k: 0.117, v_per_k: -0.0235, v_per_l: 0.105}
  fig-09:
    sll_sup_db: -23.1
    directivity_inf_db: 29.1
    beamwidth_sup_deg: 5.65
    best_shift: 874
    sll_db: -23.8
    directivity_db: 30.9
    beamwidth_deg: 4.55
  fig-10: {P: 31, Q: 33, H: 511, d1x: 0.47, d1y: 0.21, d2x: 0.12, d2y: 0.61}
  fig-11: {P: 16, Q: 16, H: 136, d1x: 0.5, d1y: 0.0, d2x: 0.3, d2y: 0.5}
