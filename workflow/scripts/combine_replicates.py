"""Keep the released name of this script importable. Its rule runs run_stage.py."""

from exounmix.released.scripts import combine_replicates_main

main = combine_replicates_main
