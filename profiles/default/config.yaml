# Snakemake reads this at every run. `--workflow-profile none` turns it off.
scheduler: greedy      # the default starts a solver whenever a job ends
quiet: [reason, host]  # a reason lists every file of its job
