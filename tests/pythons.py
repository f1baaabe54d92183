"""Python interpreters that have exounmix's run-time dependencies and nothing else.

Tests run the workflow in them, so that a job fails if it imports a package that is installed only
for testing. Run as a script, this file passes its arguments to a Python with its own fork server.
"""

import atexit
import os
import select
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import tomllib
import venv
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

TESTS = Path(__file__).resolve().parent
# The environment variable through which child processes learn of their parent's fork server.
WARM_PYTHON_VARIABLE = "EXOUNMIX_TESTS_PYTHON"
# The environment without PYTHONPATH, through which a child could find the package.
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def plain_python(folder):
    """Create a virtual environment that links to the run-time dependencies; return its Python."""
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
    """Return a Python executable whose processes are forked from ``warm/server.py``.

    The server has already imported the large libraries, so these processes start quickly, and so
    do the Snakemake jobs that they start. This process and its children share one server.
    Signals and resource limits do not reach a forked process, and all have the same hash seed.
    """
    if WARM_PYTHON_VARIABLE not in os.environ:
        os.environ[WARM_PYTHON_VARIABLE] = str(new_warm_python())
    return Path(os.environ[WARM_PYTHON_VARIABLE])


def new_warm_python():
    """Return the executable of a new fork server, which starts when the executable is first run.

    The server and its folder last until this process ends.
    """
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    python, address = folder / "python", folder / "socket"
    client = shlex.join(map(str, [sys.executable, "-IS", TESTS / "warm/client.py", address]))
    python.write_text(f'#!/bin/sh\nexec {client} "$@"\n')
    python.chmod(0o755)
    listener = socket.create_server(str(address), family=socket.AF_UNIX)
    threading.Thread(target=start_server_on_demand, args=(listener, python), daemon=True).start()
    return python


def start_server_on_demand(listener, python):
    """Wait for the first client to connect, then start the server and hand it the socket.

    The socket is closed here in any case, so that clients fail, not hang, if the server does.
    """
    with listener:
        select.select([listener], [], [])
        plain = plain_python(python.parent / "venv")
        command = [plain, TESTS / "warm/server.py", str(listener.fileno()), python]
        server = subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=CLEAN
        )
    atexit.register(server.communicate)


if __name__ == "__main__":
    sys.exit(subprocess.call([new_warm_python(), *sys.argv[1:]]))
