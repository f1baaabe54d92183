"""A released name. The rule now runs run_stage.py."""

from exounmix.released.scripts import combine_replicates_main

main = combine_replicates_main
