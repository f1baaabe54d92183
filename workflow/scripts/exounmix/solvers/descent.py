"""The outer loop that all methods share: iterate, record, and stop for a stated reason."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.spectra import DegenerateError, normalised_volume


class Method(Protocol):
    """A regulariser with its algorithm."""

    problem: Problem
    iterations: int
    record_every: int
    seeks_convergence: bool

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """The next iterate, and whether it has converged.

        It may depend on its arguments alone, so that a resumed fit repeats an unbroken one.
        It raises ``DegenerateError`` rather than return an iterate that it cannot go on from.
        """

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """The terms of the objective, by name."""


@dataclass
class Fit:
    """A fit, finished or under way.

    ``status`` is ``running``, ``completed`` (a fixed number of iterations), ``converged``,
    ``iteration_limit``, ``collapsed`` or ``singular``. After the last two, ``current`` is the
    last sound iterate. ``best`` is the recorded iterate of least mean residual.
    """

    current: Factors
    best: Factors
    iteration: int = 0
    best_iteration: int = 0
    status: str = "running"
    history: dict[str, list[float]] = field(default_factory=dict)


def solve(method: Method, start: Factors) -> Fit:
    """Run a method to its end."""
    fit = Fit(start, start)
    for _ in iterate(method, fit):
        pass
    return fit


def iterate(method: Method, fit: Fit) -> Iterator[None]:
    """Carry ``fit`` to its end, in place, pausing after each entry in its history."""
    while fit.status == "running":
        try:
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                factors, converged = method.advance(fit.current, fit.iteration)
        except DegenerateError as error:
            fit.status = error.status
        except (np.linalg.LinAlgError, FloatingPointError):
            fit.status = "singular"
        else:
            fit.current = factors
            fit.iteration += 1
            if converged:
                fit.status = "converged"
            elif fit.iteration >= method.iterations:
                fit.status = "iteration_limit" if method.seeks_convergence else "completed"
        if fit.status != "running" or fit.iteration % method.record_every == 0:
            _record(method, fit)
            yield


def _record(method: Method, fit: Fit) -> None:
    if fit.history.get("iteration", [])[-1:] == [fit.iteration]:
        return
    model = method.problem.model(fit.current)
    terms = method.terms(fit.current, model)
    residual = method.problem.mean_residual(model)
    if residual < min(fit.history.get("mean_residual", [np.inf])):
        fit.best, fit.best_iteration = fit.current, fit.iteration
    entry = {
        "iteration": fit.iteration,
        "objective": sum(terms.values()),
        **terms,
        "mean_residual": residual,
        "normalised_volume": normalised_volume(fit.current.spectrum),
    }
    for name, value in entry.items():
        fit.history.setdefault(name, []).append(float(value))
