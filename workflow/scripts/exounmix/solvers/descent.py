"""The outer loop of every solver: the loop over n in Algorithms 1 to 3 of Kuwata et al. (2022).

``iterate`` calls the solver's ``advance``, records the objective, and stops with a stated status.
For the paper's method, ``advance`` is in kuwata2022/l1tsv.py.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.spectra import DegenerateError, normalised_volume


class Method(Protocol):
    """What the loop needs of a solver."""

    problem: Problem
    iterations: int
    record_every: int
    seeks_convergence: bool

    def advance(self, factors: Factors, iteration: int) -> tuple[Factors, bool]:
        """Take one iteration.

        The result must depend only on the arguments, so that a resumed fit repeats an unbroken one.

        Parameters
        ----------
        factors : Factors
            The maps, shape (n_components, n_pixels), and spectra, shape (n_components, n_bands).
        iteration : int
            The number of iterations already taken.

        Returns
        -------
        factors : Factors
            The next iterate.
        converged : bool
            Whether the fit has converged.

        Raises
        ------
        DegenerateError
            If the fit could not continue from the next iterate.
        """

    def terms(self, factors: Factors, model: np.ndarray) -> dict[str, float]:
        """Return the terms of the objective by name. ``model`` is the light curve W A X."""


@dataclass
class Fit:
    """The state of a fit, whether finished or under way.

    Attributes
    ----------
    current : Factors
        The latest valid iterate: ``abundance``, shape (n_components, n_pixels) in RING order, and
        ``spectrum``, shape (n_components, n_bands).
    best : Factors
        The recorded iterate with the least mean residual.
    iteration, best_iteration : int
        The iterations that gave those two.
    status : str
        ``running``; ``completed``, after a fixed number of iterations; ``converged``;
        ``iteration_limit``, if it did not converge; ``collapsed``, if a component vanished; or
        ``singular``, if the spectra became linearly dependent.
    history : dict of list of float
        The iteration, the objective, its terms, the mean residual and the normalised volume at each
        recorded iterate.
    """

    current: Factors
    best: Factors
    iteration: int = 0
    best_iteration: int = 0
    status: str = "running"
    history: dict[str, list[float]] = field(default_factory=dict)


def solve(method: Method, start: Factors) -> Fit:
    """Run a solver until it converges, fails or reaches its number of iterations.

    Parameters
    ----------
    method : Method
        The solver, such as ``kuwata2022.l1tsv.L1TSV``, which holds the problem.
    start : Factors
        The initial maps, shape (n_components, n_pixels), and spectra, shape (n_components,
        n_bands).

    Returns
    -------
    Fit
        The result is ``fit.current``. Check ``fit.status`` before using it.
    """
    fit = Fit(start, start)
    for _ in iterate(method, fit):
        pass
    return fit


def iterate(method: Method, fit: Fit) -> Iterator[None]:
    """Advance ``fit`` in place until it ends, yielding after each entry in its history."""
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
    """Add the current iterate to the history, and keep it if its residual is the least so far."""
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
