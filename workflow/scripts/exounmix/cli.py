"""The ``exounmix`` command, which runs Snakemake on this workflow in the current folder."""

import json
import os
import re
import sys
from pathlib import Path

from exounmix.errors import InputError
from exounmix.plan.config_files import check_config_file, split_arguments
from exounmix.shipped import workflow_root

SHIPPED = ("config/", "profiles/")
FULL_OUTPUT = "--full-output"
TARGETS_FIRST = "A target must come before --configfile and --config, which take all that follows."


def joined(arguments: list[str]) -> list[str]:
    """Move every --configfile and --config to the end, as one of each, and check their values.

    Snakemake would keep only the last of each. A dotted key is changed to its nested form.
    """
    rest, taken = split_arguments(arguments)
    for path in taken["--configfile"]:
        if not Path(path).is_file():
            raise InputError(f"{path}: there is no such config file. {TARGETS_FIRST}")
        check_config_file(path)
    for index, setting in enumerate(taken["--config"]):
        key, equals, value = setting.partition("=")
        if not equals or not re.match(r"[a-zA-Z_][\w-]*(\.|$)", key):
            raise InputError(f"--config {setting}: is not of the form key=value. {TARGETS_FIRST}")
        first, *inner = key.split(".")
        for name in reversed(inner):
            value = f"{{{json.dumps(name)}: {value}}}"
        taken["--config"][index] = f"{first}={value}"
    options = [word for option, values in taken.items() if values for word in (option, *values)]
    end = rest.index("--") if "--" in rest else len(rest)
    return [*rest[:end], *options, *rest[end:]]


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
        arguments = joined(arguments)
    except InputError as error:
        sys.exit(f"Error: {error}")
    sized = ("--cores", "-c", "--jobs", "-j", "--profile")
    cores = [] if any(a.startswith(sized) for a in arguments) else ["--cores=all"]
    own_output = (FULL_OUTPUT, "--logger", "--verbose", "--quiet", "-q", "--debug")
    brief = [] if any(a.startswith(own_output) for a in arguments) else ["--logger=exounmix"]
    if {"-h", "--help"} & set(arguments):
        print(f"exounmix takes Snakemake's arguments, and {FULL_OUTPUT} for all its output.\n")
        sys.stdout.flush()
    arguments = [*brief, *(argument for argument in arguments if argument != FULL_OUTPUT)]
    command = [sys.executable, "-m", "snakemake", f"--snakefile={root / 'Snakefile'}", *cores]
    os.execv(sys.executable, [*command, *arguments])


if __name__ == "__main__":
    main()
