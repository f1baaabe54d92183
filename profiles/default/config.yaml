# Snakemake applies this profile by itself. After an interrupted run it redoes the unfinished jobs
# without being asked, which is safe because fits resume and every file is written atomically.
rerun-incomplete: true
# Every job takes one core, so the default scheduler, which is slower, has nothing to optimise.
scheduler: greedy
