# Snakemake profile for SLURM. Each rule states its own memory and run time: see docs/clusters.md.
executor: slurm
jobs: 100
local-cores: 2
# Memory and run time grow on each retry, and a fit resumes from its checkpoint.
retries: 2
keep-going: true
latency-wait: 30
# squeue works with or without an accounting database.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
# A study's planets take a minute or two each, so eight share one submission, one after another.
cores: 1
groups: [observe_planet=planets]
group-components: [planets=8]
# If one of them fails, the others keep their results. That is safe, as files are written atomically.
keep-incomplete: true
