"""Read the public interface of exounmix: its functions, config keys, rules and result paths.

``test_released.py`` compares today's interface with each release's. To record a release, run this
file with that release's package and its folder in ``tests/released``: see docs/testing.md.
"""

import inspect
import json
import pkgutil
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml

from exounmix.plan.schema import with_methods
from exounmix.shipped import workflow_root

# The targets whose result paths are recorded, besides the entries of the release's config.
TARGETS = ["all", "robustness", "results/spins.md", "results/figures/earth_maps.png"]
# Logs, inputs and a study's runs have no documented file names. Of the many robustness cases, the
# first of each series is enough.
UNRECORDED_PATHS = r"results/(logs/|inputs/|\w+/runs/|case-(?!\d?01/))"


def arguments(function):
    """Return the names of a function's arguments in order, or None if it has no signature.

    A name ends in ``=`` if the argument has a default, and starts with ``*`` if it is keyword-only.
    """
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in parameters
    ]


def config_keys():
    """Return every config key as a dotted path, in which ``*`` stands for an entry's name."""

    def keys_of(schema, parents):
        if isinstance(schema, dict):
            for key, part in schema.get("properties", {}).items():
                yield parents + key
                yield from keys_of(part, f"{parents}{key}.")
            yield from keys_of(schema.get("additionalProperties"), f"{parents}*.")

    text = (workflow_root() / "workflow/schemas/config.schema.yaml").read_text()
    return set(keys_of(with_methods(yaml.safe_load(text)), ""))


def targets_of(config):
    """Return the workflow's general targets, and those of a config's simulations and studies."""
    return [*TARGETS, *config["simulations"], *config["studies"]]


def rule_names(listing):
    """Return the names in the output of ``snakemake --list-rules``."""
    return set(re.findall(r"^(\w+)(?: \(|$)", listing, re.M))


def result_paths(dry_run):
    """Return the paths that the jobs in the output of ``snakemake --dry-run`` would write."""
    lines = re.findall(r"^ +output: (.*)", dry_run, re.M)
    return {path for line in lines for path in line.split(", ")}


def snakemake(config_file, *options):
    """Run Snakemake in an empty folder, and return its output."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", f"--configfile={config_file}", *options]
        command += ["--snakefile", workflow_root() / "Snakefile"]
        return subprocess.check_output(command, cwd=folder, text=True, stderr=subprocess.STDOUT)


def record(release):
    """Fill in the arguments in a release's names.json, and list its keys, rules and paths."""
    names, config_file = release / "names.json", release / "config.yaml"
    entries = [
        f"{json.dumps(name)}: {json.dumps(arguments(pkgutil.resolve_name(name)))}"
        for name in json.loads(names.read_text())
    ]
    names.write_text("{\n" + ",\n".join(entries) + "\n}\n")
    targets = targets_of(yaml.safe_load(config_file.read_text()))
    paths = result_paths(snakemake(config_file, "--dry-run", *targets))
    lists = {
        "keys": config_keys(),
        "rules": rule_names(snakemake(config_file, "--list-rules")),
        "paths": {path for path in paths if not re.match(UNRECORDED_PATHS, path)},
    }
    for name, lines in lists.items():
        (release / f"{name}.txt").write_text("\n".join(sorted(lines)) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
