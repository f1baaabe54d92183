"""Arrays in, arrays and a convergence record out. No files, no Snakemake, no truth."""
