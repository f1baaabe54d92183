"""Imports the large libraries once, and forks a Python for each request of ``client.py``.

Imports are most of the time of a dry run or a tiny job. Nothing of exounmix is imported here, so
each fork finds the package as a new process would. The server ends when its input is closed.
"""

import atexit
import gc
import importlib
import io
import os
import pickle
import runpy
import select
import signal
import socket
import sys
import warnings

LIBRARIES = """
    snakemake.cli snakemake.report.html_reporter smart_open jsonschema nbformat tqdm.auto netCDF4
    scipy.optimize scipy.ndimage healpy astropy.table astropy.time astropy.coordinates
    scipy.signal scipy.stats fontTools.subset nutpie arviz
"""


def warm_up():
    """The libraries put off much of their setting-up until they are first used."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # of ArviZ
        for library in LIBRARIES.split():
            importlib.import_module(library)
    import numba
    import xarray
    from matplotlib.figure import Figure

    numba.njit(lambda: 0)()
    xarray.backends.list_engines()
    figure = Figure()
    figure.subplots().set_title(r"$\lambda$")
    for form in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=form)


def forked(listener):
    """Returns only in a fork, with its request. A fork in between reports its exit status."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client:
            if os.fork():
                continue
            listener.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            if os.fork():
                client.send(bytes([os.waitstatus_to_exitcode(os.wait()[1]) % 256]))
                os._exit(0)
            for number, stream in enumerate(socket.recv_fds(client, 1, 3)[1]):
                os.dup2(stream, number)
                os.close(stream)
            with client.makefile("rb") as request:
                return pickle.load(request)
    sys.exit()


def act_as_python(arguments, folder, environment):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    first, *rest = arguments
    sys.path[:1] = [
        folder if first in ("-m", "-c") else os.path.dirname(first),  # noqa: PTH120
        *filter(None, environment.get("PYTHONPATH", "").split(os.pathsep)),
    ]
    sys.argv = rest if first == "-m" else arguments
    if first == "-m":
        runpy.run_module(rest[0], run_name="__main__", alter_sys=True)
    elif first == "-c":
        exec(rest[0], {"__name__": "__main__"})
    else:
        runpy.run_path(first, run_name="__main__")


def leave():
    """The last exit handler. Taking the libraries apart would cost as much as a tiny job."""
    sys.stdout.flush()
    os._exit(status)


if __name__ == "__main__":
    status = 1
    atexit.register(leave)
    descriptor, sys.executable = sys.argv[1:]
    gc.disable()
    warm_up()
    sys.dont_write_bytecode = False  # or each fork would compile the package again
    gc.freeze()
    gc.enable()
    try:
        act_as_python(*forked(socket.socket(fileno=int(descriptor))))
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
        raise
