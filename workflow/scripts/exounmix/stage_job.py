"""Run one step of ``plan.stages`` as a Snakemake job."""

import pkgutil

import xarray as xr

from exounmix.job import Job
from exounmix.store import load


def result_of(job: Job) -> xr.Dataset:
    """Call the step's function on its inputs and its settings."""
    step = job.params.step
    paths = {role: job.input[role] for role in step["roles"]}
    inputs = {
        role: load(given) if isinstance(given, str) else map(load, given)
        for role, given in paths.items()
    }
    return pkgutil.resolve_name(step["function"])(**inputs, **step["settings"])
