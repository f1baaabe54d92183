"""The steps of ``plan.stages``, run in memory."""

import pkgutil

import xarray as xr
from tqdm.auto import tqdm

from exounmix.plan.stages import Step
from exounmix.store import as_stored


def walk(goal: Step, made: dict[str, xr.Dataset], title: str = "") -> xr.Dataset:
    """The goal's result. ``made`` holds the sources by path, and gains all that is made.

    A list of inputs is made only as far as its step reads it. With a ``title``, progress is shown.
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

    with tqdm(
        desc=title,
        total=len({step.path for step in goal.steps()} - set(made)),
        unit="step",
        disable=not title,
    ) as bar:
        found = result(goal)
        bar.total = bar.n
    return found
