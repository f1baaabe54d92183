"""Time the default run on two cores, beside the time that its jobs spend computing."""

import tempfile
from pathlib import Path

from benchmarks.harness import ROOT, JobCost, describe_machine, report, run_workflow


def main() -> None:
    """Run it in a scratch folder, from the mirror if there is one."""
    describe_machine()
    with tempfile.TemporaryDirectory() as folder:
        summarise(*run_workflow(Path(folder), {"mirror": str(ROOT.parent / "shared/data")}, [], 2))


def summarise(wall: float, jobs: list[JobCost]) -> None:
    """Print each rule's cost, and the wall time over its lower bound."""
    rows = []
    for rule in sorted({job.rule for job in jobs}):
        own = [job for job in jobs if job.rule == rule]
        seconds, peak = sum(job.seconds for job in own), max(job.megabytes for job in own)
        rows.append([rule, len(own), f"{seconds:.1f}", peak])
    report("The default run", ["Rule", "Jobs", "Computing, s", "Peak MB"], rows)
    bound = sum(job.seconds for job in jobs) / 2
    print(f"\nWall time {wall:.0f} s: {wall / bound:.2f} times half the computing ({bound:.0f} s).")


if __name__ == "__main__":
    main()
