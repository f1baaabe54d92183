"""Snakemake, with each job forked from a process that has imported the large libraries.

Imports are most of a tiny job's time. The tests of the documented commands, of installing, of
SLURM and of a kill start their jobs as Snakemake does.
"""

import gc
import multiprocessing
import runpy
import subprocess
import sys
import threading
from multiprocessing.connection import wait

LIBRARIES = ["snakemake.script", "xarray", "netCDF4", "scipy.optimize", "scipy.ndimage", "numba"]
LIBRARIES += ["healpy", "matplotlib.backends.backend_pdf"]
# Starting a process also polls the others, and an exit status can be read only once.
ONE_AT_A_TIME = threading.Lock()


def execute_script(self, fname, edit=False):
    job = multiprocessing.Process(target=run_script, args=[fname])
    with ONE_AT_A_TIME:
        job.start()
    wait([job.sentinel])
    with ONE_AT_A_TIME:
        job.join()
    if job.exitcode:
        raise subprocess.CalledProcessError(job.exitcode, fname)


def run_script(path):
    gc.freeze()
    runpy.run_path(path, run_name="__main__")


if __name__ == "__main__":
    gc.disable()
    from snakemake.cli import main
    from snakemake.script import PythonScript

    multiprocessing.set_start_method("forkserver")
    multiprocessing.set_forkserver_preload(LIBRARIES)
    PythonScript.execute_script = execute_script
    sys.exit(main())
