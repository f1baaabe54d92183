"""Running one fit, and labelling its result."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of
from exounmix.evaluate.metrics import albedo_error, scores
from exounmix.evaluate.resampling import bootstrap_weights, fold_numbers
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.setup import Setup, problem_of
from exounmix.solvers.descent import Fit
from exounmix.solvers.problem import Factors
from exounmix.solvers.spectra import normalised_volume
from exounmix.store import origin_of

FOLD_TOLERANCE = 1e-2  # predictions settle long before the maps do

log = logging.getLogger(__name__)


def fit_point(
    name: str,
    settings: dict[str, Any],
    curve: xr.Dataset,
    kernel: xr.Dataset,
    truth: xr.Dataset | None,
    checkpoints: Checkpoints,
) -> xr.Dataset:
    """Fit, on resampled data if ``settings`` has a ``replicate``.

    The truth only scores iterates that the solver has already produced.
    """
    setup = Setup.of(name, curve, kernel, settings)
    problem = setup.problem
    if "replicate" in settings:
        weights = bootstrap_weights(len(problem.flux), settings["replicate"])
        problem = replace(problem, weight=problem.weight * weights[:, None])
    known = None
    if truth is not None and truth.sizes["component"] == settings["components"]:
        known = Factors(truth.abundance_on_fit_grid.values, truth.spectrum.values)
    fit, steps = checkpoints.run("fit", *setup.solver(problem))
    for _ in steps:
        if known is not None and len(fit.history.get("mrsa", [])) < len(fit.history["iteration"]):
            for score, value in scores(*fit.current, *known).items():
                fit.history.setdefault(score, []).append(value)
        log.info("  ".join(f"{key} {values[-1]:.6g}" for key, values in fit.history.items()))
    level = logging.INFO if fit.status in ("completed", "converged") else logging.WARNING
    log.log(level, "%s: %s after %d iterations", checkpoints.output, fit.status, fit.iteration)
    result = _labelled(setup, fit, curve, kernel, known)
    if "folds" in settings and "replicate" not in settings:
        result["held_out_residual"] = _held_out_residual(setup, checkpoints)
    scaled = {key: value for key, value in setup.settings.items() if key.startswith("lambda")}
    return result.assign_attrs(parameters=settings, lambdas_as_solved=scaled)


def _labelled(
    setup: Setup, fit: Fit, curve: xr.Dataset, kernel: xr.Dataset, known: Factors | None
) -> xr.Dataset:
    early = setup.settings.get("stop") == "least_residual"
    abundance, spectrum = fit.best if early else fit.current
    spectrum = spectrum * setup.spectrum_unit
    model = kernel_of(curve, kernel.lat.values, kernel.lon.values).times(abundance.T) @ spectrum
    metrics = {
        "mean_residual": problem_of(curve, kernel).mean_residual(model),
        "normalised_volume": normalised_volume(spectrum),
        "objective": fit.history["objective"][
            fit.history["iteration"].index(fit.best_iteration) if early else -1
        ],
    }
    albedo = setup.name == "fractional" and "reference_pixels" in curve.attrs
    kernel_scale = curve.reference_pixels / abundance.shape[1] if albedo else 1.0
    spectrum /= kernel_scale
    if known is not None:
        metrics |= scores(abundance, spectrum, *known)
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
            "method": setup.name,
            "status": fit.status,
            "stopped_at": fit.best_iteration if early else fit.iteration,
            "spectra_are_albedos": albedo,
            "kernel_scale": kernel_scale,
            "comment": "model = kernel_scale × W × abundanceᵀ × spectrum",
        },
    ).drop_vars("history_iteration")


def _held_out_residual(setup: Setup, checkpoints: Checkpoints) -> float:
    """Each fold is fitted from its own start, so that nothing leaks from the times held out."""
    problem = setup.problem
    folds = fold_numbers(len(problem.flux), setup.settings["folds"])
    predicted = np.empty_like(problem.flux)
    for fold in np.unique(folds):
        training = replace(problem, weight=problem.weight * (folds != fold)[:, None])
        fit, steps = checkpoints.run(
            f"fold{fold}", *setup.solver(training, tolerance=FOLD_TOLERANCE)
        )
        for _ in steps:
            pass
        predicted[folds == fold] = problem.model(fit.current)[folds == fold]
        log.info("fold %d: %s after %d iterations", fold, fit.status, fit.iteration)
    return problem.mean_residual(predicted)
