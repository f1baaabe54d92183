# Make the package importable wherever the workflow comes from, and hash the code of each rule.
#
# Snakemake does not notice a change in a module that a script imports, and does not fetch such
# modules when the workflow is used from a git URL. Following the imports mends both.

import hashlib
import os
import re
import shlex
import sys
from functools import cache
from pathlib import Path

from snakemake.sourcecache import LocalGitFile, LocalSourceFile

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
    """A file under workflow/scripts. A remote one is copied to where it can be imported."""
    copy = SCRIPTS / path
    if IS_LOCAL:
        return copy.read_text(encoding="utf-8")
    text = Path(workflow.source_path(f"../scripts/{path}")).read_text(encoding="utf-8")
    if not copy.exists() or copy.read_text(encoding="utf-8") != text:
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.write_text(text, encoding="utf-8")
    return text


@cache
def code_hash(*modules):
    """A hash of these scripts or modules, and of all that they import from the package."""
    found, waiting = {}, list(modules)
    while waiting:
        dotted = waiting.pop()
        if dotted not in found:
            path = Path(*dotted.split("."))
            for package in path.parents[:-1]:
                read_source(package / "__init__.py")
            found[dotted] = read_source(path.with_suffix(".py"))
            waiting += IMPORT.findall(found[dotted])
    return hashlib.sha256(repr(sorted(found.items())).encode()).hexdigest()[:16]


def bundled_file(name):
    """A file of workflow/resources. Snakemake's own copy of a remote one is new in every run."""
    if IS_LOCAL:
        return workflow.source_path(f"../resources/{name}")
    read_source(f"../resources/{name}")
    return os.path.normpath(SCRIPTS / ".." / "resources" / name)


def script_file(stem):
    """A rule's script. From a local git URL, Snakemake 9.27 can check only a full address."""
    path = f"../scripts/{stem}.py"
    if isinstance(RULES, LocalGitFile):
        return RULES.join(path).get_path_or_uri(secret_free=True)
    return path


# This copy of the package goes ahead of any installed one, here and in every job.
code_hash("exounmix.plan.context", "exounmix.plan.resources")
sys.path.insert(0, str(SCRIPTS))
search_path = dict.fromkeys([str(SCRIPTS), *os.getenv("PYTHONPATH", "").split(os.pathsep)])
os.environ.update(
    PYTHONPATH=os.pathsep.join(filter(None, search_path)),
    # Locking fails on many cluster file systems, and no file is ever changed in place.
    HDF5_USE_FILE_LOCKING="FALSE",
)

# Snakemake does not quote the interpreter's path, so one with a space is reached through a relay.
if shlex.quote(sys.executable) != sys.executable:
    digest = hashlib.sha256(sys.executable.encode()).hexdigest()[:16]
    relay = Path.home() / ".cache" / "exounmix" / f"python-{digest}"
    if not os.access(relay, os.X_OK):
        relay.parent.mkdir(parents=True, exist_ok=True)
        relay.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        relay.chmod(0o755)
    sys.executable = str(relay)
