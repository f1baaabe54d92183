"""Keep the released name of this script importable. Its rule runs run_stage.py."""

from exounmix.released.scripts import factor_kernel_main

main = factor_kernel_main
