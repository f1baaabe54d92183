"""A released name. The rule now runs run_stage.py."""

from exounmix.released.scripts import factor_kernel_main

main = factor_kernel_main
