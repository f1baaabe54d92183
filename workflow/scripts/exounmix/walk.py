"""Run the steps of ``plan.stages`` in memory, without Snakemake."""

import pkgutil

import xarray as xr
from tqdm.auto import tqdm

from exounmix.plan.stages import Step
from exounmix.store import as_stored


def walk(goal: Step, made: dict[str, xr.Dataset], title: str = "") -> xr.Dataset:
    """Run the steps that ``goal`` needs, and return its result.

    ``made`` holds the known results by path, and gains every new one. A list of inputs is computed
    only as far as its step reads it. A progress bar is shown if there is a ``title``.
    """

    def result(step: Step) -> xr.Dataset:
        if step.path not in made:
            inputs = {
                role: map(result, given) if isinstance(given, list) else result(given)
                for role, given in step.inputs.items()
                if given is not None
            }
            function = pkgutil.resolve_name(step.function)
            made[step.path] = as_stored(function(**inputs, **step.settings))
            bar.update()
        return made[step.path]

    total = len({step.path for step in goal.steps()} - set(made))
    with tqdm(desc=title, total=total, unit="step", disable=not title) as bar:
        found = result(goal)
        bar.total = bar.n
    return found
