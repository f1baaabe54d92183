"""The fork server, which imports the large libraries once and forks for each ``client.py``.

Imports take most of the time of a dry run or a small job. Nothing of exounmix is imported here, so
each fork finds the package as a new process would. The server ends when its standard input closes.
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
    """Import the libraries, and use those that delay their set-up until they are first used."""
    with warnings.catch_warnings(action="ignore", category=FutureWarning):  # ArviZ warns on import.
        for library in LIBRARIES.split():
            importlib.import_module(library)
    import numba
    import xarray
    from matplotlib.figure import Figure

    numba.njit(lambda: 0)()
    xarray.backends.list_engines()
    figure = Figure()
    figure.subplots().set_title(r"$\lambda$")
    for file_format in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=file_format)


def fork_for_each_client(listener):
    """Serve clients until standard input closes, and return a client's request in a new process.

    The server forks twice for each client. The first child waits for the second, and sends its exit
    status to the client. Only the second child returns from this function.
    """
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
    """Run a module, a command or a script, as ``python`` would with these arguments."""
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


def exit_at_once():
    """Exit without the interpreter's clean-up, which would take as long as a small job."""
    sys.stdout.flush()
    os._exit(status)


if __name__ == "__main__":
    status = 1
    atexit.register(exit_at_once)  # It is registered first, so it runs last.
    descriptor, sys.executable = sys.argv[1:]
    gc.disable()
    warm_up()
    sys.dont_write_bytecode = False  # Otherwise each fork would compile the package again.
    gc.freeze()
    gc.enable()
    try:
        act_as_python(*fork_for_each_client(socket.socket(fileno=int(descriptor))))
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
        raise
