# snakemake --profile workflows/profiles/slurm, or isophoric run STUDY.yaml --profile slurm
executor: slurm
jobs: 100
# Without this, Snakemake caps a job's threads at the login node's cores.
cores: 4096
local-cores: 2
# Memory and run time double with each retry, and finished ports are kept.
retries: 2
# On a shared file system, another node's files can appear late.
latency-wait: 60
# squeue needs no accounting database. The workflow itself follows up the jobs that it forgets.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
# Name your account and partition here, or on the command line:
# default-resources: {slurm_account: my-account, slurm_partition: short}
