"""Gather one figure's numbers, with the origin and the status of the results that it shows."""

import importlib

from exounmix.job import Job, run
from exounmix.store import load, origin_of, save


def main(job: Job) -> None:
    roles = {role: paths for role, paths in job.input.items() if role != "marker"}
    results = {role: [load(path) for path in paths] for role, paths in roles.items()}
    data = importlib.import_module(job.params.implementation).collect(**results)
    first = next(result for group in results.values() for result in group)
    shown = results.get("centre", results.get("fits", []))
    status = {"status": shown[0].status} if len(shown) == 1 else {}
    data.attrs = origin_of(first) | status | data.attrs
    save(data, job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
