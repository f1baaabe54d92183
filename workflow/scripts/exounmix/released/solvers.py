"""Once in ``solvers.scaling``."""

from typing import Any

from exounmix.registry import declared
from exounmix.solvers.problem import Problem
from exounmix.solvers.scaling import scale_of


def scaled_settings(problem: Problem, components: int, settings: dict) -> dict:
    """The arguments of one of the paper's solvers, known by its keys, given λ in the paper's units.

    The problem is one from ``to_paper_scale``.
    """
    trace_or_tikhonov = "trace" if "non_negative" in settings else "tikhonov"
    method: Any = declared("l1tsv" if "lambda_l1" in settings else trace_or_tikhonov)
    return settings | method.of(settings).scaled(scale_of(problem, components)).settings
