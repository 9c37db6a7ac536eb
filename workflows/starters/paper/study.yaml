# The paper's method: a difference set, and whether its bounds survive the coupling.
# Run it with: isophoric run study.yaml
# Input files are found from this file's folder, and `output` from the working folder.
output: results

designs:
  my-array:                        # results go to results/my-array/
    frequency: 2.4 GHz
    element: dipole-over-ground    # for synthesis: a library name, an element YAML or a pattern file
    steer: {theta_deg: 0, phi_deg: 0}

    require:
      # peak_sll_db: -11           # the highest sidelobe of all
      sll_db: -15                  # the paper's SLL, which leaves out a region round the beam
      directivity_db: 20
      beamwidth_deg: 22
      # levels: [{u: 0.5, v: 0.25, db: -20}]

    # Both are chosen from the requirements unless you give them. A list of values is a sweep.
    # set: {P: 8, Q: 8, H: 36}                 # `isophoric sets` lists the sizes
    # lattice: {d1: [0.5, 0], d2: [0.3, 0.5]}  # in wavelengths
    # layout: mine.csv                         # in place of set: your own zeros and ones

    # search: wide                 # none, shifts (the default), wide, coupled or refine; not with `layout`

    fullwave:                      # remove this for the closed forms alone
      element: dipole-over-ground
      solvers: [openems, nec2]
      ports: together              # `each` stores the S-matrix and every embedded pattern
      # source_ohm: 50             # default: the element's port impedance

    # With `ports: each`, these include coupling.
    # scan: {theta_deg: {start: 0, stop: 60, step: 5}, phi_deg: 0}
    # tolerance: {amplitude_db: 0.5, phase_deg: 5, dead_fraction: 0.02}
