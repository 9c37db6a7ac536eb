# Checking my positions: the pattern and the match of an array as it stands.
# Run it with: isophoric run study.yaml
designs:
  my-station:                      # results go to results/my-station/
    frequency: 150 MHz
    positions: station.csv         # an example; or {file: layout.txt, unit: m} if it names no unit
    # count: 16                    # choose the best 16 of these positions
    scan_cone_deg: 30              # judge every steering up to this angle

    require:
      peak_sll_db: -5
      realized_gain_dbi: 17

    fullwave:
      element: crossed-dipole-over-ground
      solvers: [nec2]              # `reduced` is quicker for hundreds of elements
      band: [140 MHz, 160 MHz]
