"""A released name. The rule now runs run_stage.py."""

from exounmix.released.scripts import choose_lambda_main

main = choose_lambda_main
