# Make the package importable, here and in every job, wherever the workflow comes from.
#
# When the workflow is loaded from a git URL, Snakemake does not fetch the modules that a script
# imports, so this file follows the imports and fetches them.

import os
import re
import sys
from functools import cache
from pathlib import Path

import yaml
from snakemake.sourcecache import LocalSourceFile

IMPORT = re.compile(r"^\s*from (exounmix[\w.]*) import", re.MULTILINE)
RULES = workflow.current_basedir
IS_LOCAL = isinstance(RULES, LocalSourceFile)
if IS_LOCAL:
    SCRIPTS = Path(RULES.get_path_or_uri(secret_free=True)).with_name("scripts")
else:
    SCRIPTS = Path(".snakemake", "exounmix")
SCRIPTS = SCRIPTS.absolute()


@cache
def read_source(path):
    """Read a file under workflow/scripts, and copy a remote one to where it can be imported."""
    copy = SCRIPTS / path
    if IS_LOCAL:
        return copy.read_text(encoding="utf-8")
    text = Path(workflow.source_path(f"../scripts/{path}")).read_text(encoding="utf-8")
    if not copy.exists() or copy.read_text(encoding="utf-8") != text:
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(text, encoding="utf-8")
    return text


def sources_of(*modules):
    """Return the text of these scripts or modules, and of all that they import from the package."""
    found, waiting = {}, list(modules)
    while waiting:
        dotted = waiting.pop()
        if dotted not in found:
            path = Path(*dotted.split("."))
            for package in path.parents[:-1]:
                read_source(package / "__init__.py")
            found[dotted] = read_source(path.with_suffix(".py"))
            waiting += IMPORT.findall(found[dotted])
    return found


if not IS_LOCAL:
    sources_of("exounmix.lazy", "exounmix.moved", "exounmix.robustness.cases")
    sources_of("exounmix.forecast.stars", "exounmix.ingest.cases")
    for name in ("config_files", "contents", "paper_settings", "studies"):
        sources_of(f"exounmix.plan.{name}")
    defaults = yaml.safe_load(Path(workflow.source_path("../../config/config.yaml")).read_bytes())
    sources_of(*(f"exounmix.methods.{name}" for name in defaults["methods"]))

# This copy of the package takes precedence over any installed one, here and in every job.
sys.path.insert(0, str(SCRIPTS))
search_path = dict.fromkeys([str(SCRIPTS), *os.getenv("PYTHONPATH", "").split(os.pathsep)])
os.environ.update(
    PYTHONPATH=os.pathsep.join(filter(None, search_path)),
    # Locking fails on many cluster file systems, and no file is ever changed in place.
    HDF5_USE_FILE_LOCKING="FALSE",
)
