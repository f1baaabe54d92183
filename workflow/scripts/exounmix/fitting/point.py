"""Running one fit, and labelling its result."""

import json
import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of
from exounmix.declaration import Method
from exounmix.evaluate.choice import FAULTS, judged
from exounmix.evaluate.metrics import albedo_error, scores
from exounmix.evaluate.resampling import bootstrap_weights, fold_numbers
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.setup import calibration_of, problem_of
from exounmix.registry import declared
from exounmix.solvers.descent import Fit, iterate
from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.spectra import normalised_volume
from exounmix.store import origin_of

FOLD_TOLERANCE = 1e-2  # predictions settle long before the maps do
FOLD_TRIAL_STEPS = 60

log = logging.getLogger(__name__)


def method_at(
    name: str, settings: dict[str, Any], curve: xr.Dataset, chosen: xr.Dataset | None
) -> Method:
    """A planned fit's settings, completed by what was unknown when it was planned.

    That is the weight that the ``chosen`` fit has, and the number of an observation's bands.
    """
    adopted = {} if chosen is None else json.loads(chosen.parameters)
    known = {key: adopted[key] if value == "auto" else value for key, value in settings.items()}
    known["components"] = min(known["components"], curve.sizes["wavelength"])
    return declared(name).of(known)


def run_fit(
    method: Method,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    truth: xr.Dataset | None = None,
    checkpoints: Checkpoints | None = None,
) -> xr.Dataset:
    """Fit, on resampled data if the method has a ``replicate``.

    The truth only scores iterates that the solver has already produced.
    """
    whole = problem_of(curve, kernel)
    solved, problem, unit = method.in_solver_units(whole, calibration_of(curve, kernel))
    if method.replicate is not None:
        weights = bootstrap_weights(len(problem.flux), method.replicate)
        problem = replace(problem, weight=problem.weight * weights[:, None])
    known = None
    if truth is not None and truth.sizes["component"] == method.components:
        known = Factors(truth.abundance_on_fit_grid.values, truth.spectrum.values)
    fit, steps = _begun("fit", solved, problem, checkpoints)
    for _ in steps:
        if known is not None and len(fit.history.get("mrsa", [])) < len(fit.history["iteration"]):
            for score, value in scores(*fit.current, *known).items():
                fit.history.setdefault(score, []).append(value)
        log.info("  ".join(f"{key} {values[-1]:.6g}" for key, values in fit.history.items()))
    result = _labelled(method, fit, unit, curve, kernel, known)
    if method.settings.get("folds") and method.replicate is None:
        result["held_out_residual"] = _held_out_residual(solved, problem, checkpoints)
    result["uniform_residual"] = whole.mean_residual(whole.uniform_model)
    status = judged(result)
    point = ", ".join(f"{w.symbol} {method.settings.get(w.key, 0):g}" for w in method.weights)
    log.log(
        logging.WARNING if status in FAULTS else logging.INFO,
        f"{curve.dataset}, {method.name()} at {point}, {method.components} components: {status} "
        f"after {fit.iteration} iterations. {FAULTS.get(status, '')}",
    )
    scaled = {key: value for key, value in solved.settings.items() if key.startswith("lambda")}
    return result.assign_attrs(status=status, parameters=method.settings, lambdas_as_solved=scaled)


def fit_point(
    name: str,
    settings: dict[str, Any],
    curve: xr.Dataset,
    kernel: xr.Dataset,
    truth: xr.Dataset | None,
    checkpoints: Checkpoints,
) -> xr.Dataset:
    """``run_fit``, for a method's name and a dict of its settings."""
    return run_fit(declared(name).of(settings), curve, kernel, truth, checkpoints)


def _begun(
    label: str, method: Method, problem: Problem, checkpoints: Checkpoints | None
) -> tuple[Fit, Iterator[None]]:
    solver, start = method.solver(problem)
    if checkpoints:
        return checkpoints.run(label, solver, start)
    first = start()
    fit = Fit(first, first)
    return fit, iterate(solver, fit)


def _labelled(
    method: Method,
    fit: Fit,
    spectrum_unit: float,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    known: Factors | None,
) -> xr.Dataset:
    early = method.settings.get("stop") == "least_residual"
    abundance, spectrum = fit.best if early else fit.current
    spectrum = spectrum * spectrum_unit
    model = kernel_of(curve, kernel.lat.values, kernel.lon.values).times(abundance.T) @ spectrum
    metrics = {
        "mean_residual": problem_of(curve, kernel).mean_residual(model),
        "normalised_volume": normalised_volume(spectrum),
        "objective": fit.history["objective"][
            fit.history["iteration"].index(fit.best_iteration) if early else -1
        ],
    }
    albedo = method.gives_fractions and "reference_pixels" in curve.attrs
    kernel_scale = curve.reference_pixels / abundance.shape[1] if albedo else 1.0
    spectrum /= kernel_scale
    if known is not None:
        metrics |= scores(abundance, spectrum, *known)
        seen = kernel.seen.values == 1
        in_view = abundance[:, seen], spectrum, known.abundance[:, seen], known.spectrum
        metrics["cpr_seen"] = scores(*in_view)["cpr"]
        if albedo:
            metrics["albedo_error"] = albedo_error(spectrum, known.spectrum)
    history = {f"history_{key}": ("iteration", values) for key, values in fit.history.items()}
    return xr.Dataset(
        {
            "abundance": (("component", "pixel"), abundance),
            "spectrum": (("component", "wavelength"), spectrum),
            "model": (("time", "wavelength"), model),
            "visibility": kernel.visibility,
            "seen": kernel.seen,
            **metrics,
            **history,
        },
        coords={**curve.flux.coords, "iteration": np.array(history["history_iteration"][1], int)},
        attrs={
            **origin_of(curve),
            "method": method.name(),
            "status": fit.status,
            "stopped_at": fit.best_iteration if early else fit.iteration,
            "spectra_are_albedos": albedo,
            "kernel_scale": kernel_scale,
            "comment": "model = kernel_scale × W × abundanceᵀ × spectrum",
        },
    ).drop_vars("history_iteration")


def _held_out_residual(method: Method, problem: Problem, checkpoints: Checkpoints | None) -> float:
    """Each fold is fitted from its own start, so that nothing leaks from the times held out."""
    rough = method.of(
        method.settings | {"tolerance": FOLD_TOLERANCE, "trial_steps": FOLD_TRIAL_STEPS}
    )
    folds = fold_numbers(len(problem.flux), method.settings["folds"])
    predicted = np.empty_like(problem.flux)
    for fold in np.unique(folds):
        training = replace(problem, weight=problem.weight * (folds != fold)[:, None])
        fit, steps = _begun(f"fold{fold}", rough, training, checkpoints)
        for _ in steps:
            pass
        predicted[folds == fold] = problem.model(fit.current)[folds == fold]
        log.info("fold %d: %s after %d iterations", fold, fit.status, fit.iteration)
    return problem.mean_residual(predicted)
