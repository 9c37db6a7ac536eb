# Snakemake reads this by itself, because it lies beside the Snakefile.
keep-going: true         # one design's failure leaves the others
rerun-incomplete: true   # go on after a kill; outputs are whole or absent
force-use-threads: true  # a rule only hands its job to a worker, which forks for it
scheduler: greedy        # the default solves an integer program before every job
