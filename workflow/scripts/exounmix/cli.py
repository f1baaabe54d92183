"""The ``exounmix`` command, which runs Snakemake on this workflow in the current folder."""

import os
import sys
from pathlib import Path

from exounmix.errors import InputError
from exounmix.plan.config_files import check_config_file
from exounmix.shipped import workflow_root

SHIPPED = ("config/", "profiles/")
FULL_OUTPUT = "--full-output"


def config_files(arguments: list[str]) -> list[str]:
    """Return the arguments of --configfile, which Snakemake opens before the Snakefile runs."""
    files, taking = [], False
    for argument in arguments:
        if argument.startswith("-"):
            option, _, argument = argument.partition("=")
            taking = option in ("--configfile", "--configfiles")
        files += [argument] * bool(taking and argument)
    return files


def main() -> None:
    """Run Snakemake on all cores and with brief output, unless the arguments say otherwise.

    A path under config/ or profiles/ that does not exist here means the file that is shipped.
    """
    root = workflow_root()
    arguments = []
    for argument in sys.argv[1:]:
        option, equals, value = argument.rpartition("=")
        if value.startswith(SHIPPED) and not Path(value).exists() and (root / value).exists():
            value = str(root / value)
        arguments.append(option + equals + value)
    try:
        for path in config_files(arguments):
            check_config_file(path)
    except InputError as error:
        sys.exit(f"Error: {error}")
    sized = ("--cores", "-c", "--jobs", "-j", "--profile")
    cores = [] if any(a.startswith(sized) for a in arguments) else ["--cores=all"]
    own_output = (FULL_OUTPUT, "--logger", "--verbose", "--quiet", "-q", "--debug")
    brief = [] if any(a.startswith(own_output) for a in arguments) else ["--logger=exounmix"]
    if {"-h", "--help"} & set(arguments):
        print(
            f"exounmix takes Snakemake's arguments, and {FULL_OUTPUT} for all its output.\n",
            flush=True,
        )
    arguments = [*brief, *(argument for argument in arguments if argument != FULL_OUTPUT)]
    command = [sys.executable, "-m", "snakemake", f"--snakefile={root / 'Snakefile'}", *cores]
    os.execv(sys.executable, [*command, *arguments])


if __name__ == "__main__":
    main()
