"""Running one fit, and the folds that test it."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from exounmix.declaration import Method
from exounmix.evaluate.choice import FAULTS, judged
from exounmix.evaluate.metrics import scores
from exounmix.evaluate.resampling import fold_numbers
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.labels import labelled, skill_of, with_weather
from exounmix.fitting.setup import problem_under
from exounmix.solvers.descent import Fit, iterate
from exounmix.solvers.problem import Factors, Problem

FOLD_TOLERANCE = 1e-2  # predictions settle long before the maps do
FOLD_TRIAL_STEPS, FOLD_ITERATIONS = 60, 4

log = logging.getLogger(__name__)


def run_fit(
    method: Method,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    truth: xr.Dataset | None = None,
    checkpoints: Checkpoints | None = None,
    weather: xr.Dataset | None = None,
) -> xr.Dataset:
    """Fit, and test the fit on times held out, unless it is a replicate.

    The truth only scores iterates that the solver has already produced. A method that models
    the ``weather`` must be given it.
    """
    if not method.models_weather:
        weather = None
    elif weather is None:
        raise TypeError(f"{method.name()} models the weather, and was given none")
    problem, calibration = problem_under(curve, kernel, weather, method.components)
    solved, scaled, unit = method.in_solver_units(problem, calibration)
    known = None
    if truth is not None and truth.sizes["component"] == method.components:
        known = Factors(truth.abundance_on_fit_grid.values, truth.spectrum.values)
    fit, steps = _begun("fit", solved, scaled, checkpoints)
    for _ in steps:
        if known is not None and len(fit.history.get("mrsa", [])) < len(fit.history["iteration"]):
            for score, value in scores(*fit.current, *known).items():
                fit.history.setdefault(score, []).append(value)
        log.info("  ".join(f"{key} {values[-1]:.6g}" for key, values in fit.history.items()))
    result = labelled(method, fit, problem, unit, curve, kernel, known)
    if truth is not None and known is not None:
        result["skill"] = skill_of(result, truth)
    if method.settings.get("folds") and method.replicate is None:
        result["held_out_residual"] = _held_out_residual(solved, scaled, checkpoints)
    if weather is not None:
        result = with_weather(result, problem, weather)
    status = fit.status if method.replicate is not None else judged(result)
    point = ", ".join(f"{w.symbol} {method.settings.get(w.key, 0):g}" for w in method.weights)
    log.log(
        # A trial fit may fail: the choice among them warns if none is sound.
        logging.WARNING if status in FAULTS and method.replicate is not None else logging.INFO,
        f"{curve.dataset}, {method.name()} at {point}, {method.components} components: {status} "
        f"after {fit.iteration} iterations. {FAULTS.get(status, '')}",
    )
    lambdas = {key: value for key, value in solved.settings.items() if key.startswith("lambda")}
    return result.assign_attrs(status=status, parameters=method.settings, lambdas_as_solved=lambdas)


def _begun(
    label: str, method: Method, problem: Problem, checkpoints: Checkpoints | None
) -> tuple[Fit, Iterator[None]]:
    solver, start = method.solver(problem)
    if checkpoints:
        return checkpoints.run(label, solver, start)
    first = start()
    fit = Fit(first, first)
    return fit, iterate(solver, fit)


def _held_out_residual(method: Method, problem: Problem, checkpoints: Checkpoints | None) -> float:
    """The mean residual at times left out, less any weather that the other times foretell.

    Each fold is fitted from its own start, so that nothing leaks from the times held out.
    """
    rough = {"tolerance": FOLD_TOLERANCE, "trial_steps": FOLD_TRIAL_STEPS}
    rough["iterations"] = min(method.iterations or FOLD_ITERATIONS, FOLD_ITERATIONS)
    method = method.of(method.settings | rough)
    folds = fold_numbers(len(problem.flux), method.settings["folds"])
    whole, squares = problem.covariance(1), 0.0
    for fold in np.unique(folds):
        training = replace(problem, weight=problem.weight * (folds != fold)[:, None])
        fit, steps = _begun(f"fold{fold}", method, training, checkpoints)
        for _ in steps:
            pass
        log.info("fold %d: %s after %d iterations", fold, fit.status, fit.iteration)
        left = problem.flux - problem.model(fit.current)
        squares += np.vdot(left, whole.divide(left) - training.covariance(1).divide(left))
    return float(np.sqrt(squares * problem.weight.sum()) / np.sum(problem.weight * problem.flux))
