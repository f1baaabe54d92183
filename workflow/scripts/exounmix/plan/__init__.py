"""Turn the config into a plan: the datasets, the graph of stages and the figures.

The Snakefile imports this package, so it may need nothing beyond Snakemake's own dependencies.
"""
