# Importing my patterns: one complex pattern for each port, from HFSS, CST, FEKO or a chamber.
# Run it with: isophoric run study.yaml
# example-patterns/ holds 16 dipoles that NEC-2 simulated. Name your own files in its place.
designs:
  my-patterns:                     # results go to results/my-patterns/
    frequency: 3.5 GHz
    imported:
      patterns: example-patterns/nec2-exportelement.txt # HFSS's index; or a list of files, with `positions`
      s: example-patterns/nec2.s16p      # optional: it gives the active VSWR
      # phase_origin: element      # or array; HFSS's index states it
    # count: 12                    # choose which ports to feed, and terminate the rest
    scan_cone_deg: 20              # judge every steering up to this angle

    require:
      peak_sll_db: -9
      realized_gain_dbi: 15
