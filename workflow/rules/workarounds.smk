# Work around faults of Snakemake 9.27 that appear outside a plain checkout or with many jobs.

import hashlib
import os
import shlex
import shutil
import sys
import threading
import time
from pathlib import Path

from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake.sourcecache import LocalGitFile


def bundled_file(name):
    """Return a file of workflow/resources. Snakemake would copy a remote one anew in every run."""
    if IS_LOCAL:
        return workflow.source_path(f"../resources/{name}")
    read_source(f"../resources/{name}")
    return os.path.normpath(SCRIPTS / ".." / "resources" / name)


def script_file(stem):
    """Return the path of workflow/scripts/<stem>.py, for a rule in paper/ or extensions/."""
    if isinstance(RULES, LocalGitFile):  # Snakemake can then check only a full address
        return RULES.join(f"../scripts/{stem}.py").get_path_or_uri(secret_free=True)
    return f"../../scripts/{stem}.py"


def wake_later(scheduler, delay):
    """Keep a single timer. Snakemake adds one for each finished job, until they occupy a core."""
    if time.monotonic() >= getattr(scheduler, "next_waking", 0):
        scheduler.next_waking = time.monotonic() + delay
        threading.Timer(delay, scheduler._open_jobs.release).start()


JobScheduler._schedule_reevalutation = wake_later

# Without sacct, the SLURM executor hangs as it tries to guess the account.
if (slurm := sys.modules.get("snakemake_executor_plugin_slurm")) and not shutil.which("sacct"):
    slurm.get_account = lambda _: None

# Snakemake does not quote the interpreter's path, so a path with a space needs a wrapper script.
if shlex.quote(sys.executable) != sys.executable:
    digest = hashlib.sha256(sys.executable.encode()).hexdigest()[:16]
    relay = Path.home() / ".cache" / "exounmix" / f"python-{digest}"
    if not os.access(relay, os.X_OK):
        relay.parent.mkdir(parents=True, exist_ok=True)
        relay.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        relay.chmod(0o755)
    sys.executable = str(relay)
