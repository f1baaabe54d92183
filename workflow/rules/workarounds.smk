# What Snakemake 9.27 gets wrong away from a plain checkout, or among many jobs.

import hashlib
import os
import shlex
import sys
import threading
import time
from pathlib import Path

from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake.sourcecache import LocalGitFile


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


def wake_later(scheduler, delay):
    """Keep one timer. Snakemake keeps one more for each finished job, until they fill a core."""
    if time.monotonic() >= getattr(scheduler, "next_waking", 0):
        scheduler.next_waking = time.monotonic() + delay
        threading.Timer(delay, scheduler._open_jobs.release).start()


JobScheduler._schedule_reevalutation = wake_later

# Snakemake does not quote the interpreter's path, so one with a space is reached through a relay.
if shlex.quote(sys.executable) != sys.executable:
    digest = hashlib.sha256(sys.executable.encode()).hexdigest()[:16]
    relay = Path.home() / ".cache" / "exounmix" / f"python-{digest}"
    if not os.access(relay, os.X_OK):
        relay.parent.mkdir(parents=True, exist_ok=True)
        relay.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n')
        relay.chmod(0o755)
    sys.executable = str(relay)
