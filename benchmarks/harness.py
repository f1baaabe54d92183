"""Timing, scratch runs of the workflow, and tables."""

import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from tabulate import tabulate

ROOT = Path(__file__).resolve().parents[1]
FINISHED = re.compile(r"(\w+) finished: ([\d.]+) s of computing, (\d+) MB")


class JobCost(NamedTuple):
    """What a job's log says of it. The seconds leave out Python's start and the first imports."""

    rule: str
    seconds: float
    megabytes: int
    log: Path


def least_seconds(tasks: dict[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    """Each task's best time. The tasks take turns, so that a busy moment harms none alone."""
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for name, task in tasks.items():
            started = time.perf_counter()
            task()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def run_workflow(
    folder: Path, config: dict, targets: list[str], cores: int
) -> tuple[float, list[JobCost]]:
    """The wall time of a run, and the cost of every job that the folder has seen."""
    (folder / "benchmark.yaml").write_text(yaml.safe_dump({"download": False, **config}))
    command = [sys.executable, "-m", "exounmix.cli", *targets, f"--cores={cores}"]
    started = time.perf_counter()
    done = subprocess.run(
        [*command, "--configfile", "benchmark.yaml"], cwd=folder, capture_output=True, text=True
    )
    wall = time.perf_counter() - started
    if done.returncode:
        sys.exit(done.stderr)
    logs = {log: FINISHED.search(log.read_text()) for log in folder.glob("results/logs/**/*.log")}
    return wall, [JobCost(m[1], float(m[2]), int(m[3]), log) for log, m in logs.items() if m]


def report(title: str, headers: list[str], rows: list[list[Any]]) -> None:
    """Print a Markdown table."""
    print(f"\n## {title}\n\n{tabulate(rows, headers, 'github', disable_numparse=True)}", flush=True)


def describe_machine() -> None:
    """Print what the numbers were measured on."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    processor = named[1] if named else platform.machine()
    print(f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}")
