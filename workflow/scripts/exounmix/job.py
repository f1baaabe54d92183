"""Run a rule's script with a log, and report its errors to the user as plain sentences."""

import gc
import logging
import resource
import sys
import time
from collections.abc import Callable
from typing import Any

from exounmix.errors import InputError

Job = Any  # Snakemake's script object, with input, output, params, wildcards and log.

IF_LAST = "Unless it finishes or fails below, it was killed, often for lack of memory or time."

log = logging.getLogger("exounmix")


def run(main: Callable[[Job], None], job: Job) -> None:
    """Call ``main``. Everything goes to the job's log; warnings and errors to the terminal too."""
    to_file = logging.FileHandler(job.log[0], encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    to_terminal = logging.StreamHandler()
    if sys.stderr.isatty():  # Write over the progress bar, which is then drawn again below.
        to_terminal.setFormatter(logging.Formatter("\r\x1b[K%(message)s"))
    to_terminal.setLevel(logging.WARNING)
    log.handlers, log.propagate = [to_file, to_terminal], False
    log.setLevel(logging.INFO)
    logging.raiseExceptions = False  # On a full disk, writing the log fails too.
    log.info("%s started. %s", job.rule, IF_LAST)
    started = time.perf_counter()
    try:
        main(job)
    except InputError as error:
        log.error("Error: %s", error)
        sys.exit(1)
    except Exception:
        log.exception("Rule %s failed unexpectedly.", job.rule)
        sys.exit(1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    seconds = time.perf_counter() - started
    log.info("%s finished: %.2f s of computing, %.0f MB at most", job.rule, seconds, megabytes)
    gc.freeze()  # The process is about to end, so skip its last garbage collection.
