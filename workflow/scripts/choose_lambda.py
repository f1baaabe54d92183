"""Keep the released name of this script importable. Its rule runs run_stage.py."""

from exounmix.released.scripts import choose_lambda_main

main = choose_lambda_main
