"""Interpreters that have exounmix's run-time dependencies, and nothing else."""

import atexit
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import tomllib
import venv
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

TESTS = Path(__file__).resolve().parent
WARM = "EXOUNMIX_TESTS_PYTHON"
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def plain_python(folder):
    """A new environment, with links to the dependencies."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    project = tomllib.loads((TESTS.parent / "pyproject.toml").read_text())["project"]
    waiting, linked = project["dependencies"], set()
    while waiting:
        wanted = Requirement(waiting.pop())
        if wanted.name in linked or (wanted.marker and not wanted.marker.evaluate({"extra": ""})):
            continue
        linked.add(wanted.name)
        found = metadata.distribution(wanted.name)
        waiting += found.requires or []
        for top in {
            line.split(",")[0].split("/")[0] for line in found.read_text("RECORD").splitlines()
        }:
            if top not in ("..", "__pycache__") and not (packages / top).exists():
                (packages / top).symlink_to(found.locate_file(top))
    return folder / "bin/python"


def warm_python():
    """A plain Python that starts at once, as do the jobs that it starts: see ``warm/server.py``.

    Signals and resource limits do not reach it, and every start has the same hash seed.
    This process and those that it starts share one.
    """
    if WARM not in os.environ:
        os.environ[WARM] = str(new_warm_python())
    return Path(os.environ[WARM])


def new_warm_python():
    """It lasts until this process ends."""
    folder = Path(tempfile.mkdtemp())
    plain, python, address = plain_python(folder / "venv"), folder / "python", folder / "socket"
    client = shlex.join(map(str, [plain, "-IS", TESTS / "warm/client.py", address]))
    python.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    python.chmod(0o755)
    with socket.create_server(str(address), family=socket.AF_UNIX) as listener:
        command = [plain, TESTS / "warm/server.py", str(listener.fileno()), python]
        server = subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=CLEAN
        )
    atexit.register(shutil.rmtree, folder)
    atexit.register(server.communicate)
    return python


if __name__ == "__main__":
    sys.exit(subprocess.call([new_warm_python(), *sys.argv[1:]]))
