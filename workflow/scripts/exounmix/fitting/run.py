"""One fit of one light curve: preparing its problem, and scoring and labelling its result."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from exounmix.declaration import Calibration, IterativeMethod
from exounmix.evaluate.choice import FAULTS, judged
from exounmix.evaluate.metrics import scores
from exounmix.evaluate.resampling import fold_numbers
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.labels import described, skill_of, with_history
from exounmix.fitting.setup import calibration_of, problem_of
from exounmix.solvers.descent import Fit, Method, iterate
from exounmix.solvers.problem import Factors, Problem

# A cross-validation fold stops early, because its predictions settle long before its maps do.
FOLD_TOLERANCE, FOLD_TRIAL_STEPS, FOLD_ITERATIONS = 1e-2, 60, 4

log = logging.getLogger(__name__)


@dataclass
class FitRun:
    """One fit with white noise, as in the paper.

    Parameters
    ----------
    given : IterativeMethod
        The method and its settings, as the config gives them.
    curve, kernel : xarray.Dataset
        The contents of ``light_curve.nc`` and ``kernel.nc``.
    truth : xarray.Dataset, optional
        It only scores iterates that the solver has already produced.
    checkpoints : Checkpoints, optional
        Where the fit is saved while it runs, so that a killed job can resume.
    weather, chosen : xarray.Dataset, optional
        The fitted cloud model and the adopted fit, for the subclasses in ``extensions``.

    Attributes
    ----------
    method, problem
        The settings and the data in the solver's units.
    """

    given: IterativeMethod
    curve: xr.Dataset
    kernel: xr.Dataset
    truth: xr.Dataset | None = None
    checkpoints: Checkpoints | None = None
    weather: xr.Dataset | None = None
    chosen: xr.Dataset | None = None

    def __post_init__(self) -> None:
        self.unscaled, calibration = self.read_problem()
        given, truth = self.given, self.truth
        self.method, self.problem, self.unit = given.in_solver_units(self.unscaled, calibration)
        self.known = None
        if truth is not None and truth.sizes["component"] == given.components:
            self.known = Factors(truth.abundance_on_fit_grid.values, truth.spectrum.values)

    def read_problem(self) -> tuple[Problem, Calibration]:
        """Return the data in the units of the flux, and their calibration."""
        return problem_of(self.curve, self.kernel), calibration_of(self.curve, self.kernel)

    def record(self, fit: Fit) -> None:
        """Log the latest entry of the history, with its scores if there is a truth."""
        history = fit.history
        if self.known is not None and len(history.get("mrsa", [])) < len(history["iteration"]):
            for score, value in scores(*fit.current, *self.known).items():
                history.setdefault(score, []).append(value)
        log.info("  ".join(f"{key} {values[-1]:.6g}" for key, values in history.items()))

    def label(self, fit: Fit) -> xr.Dataset:
        """Return the maps, the spectra, the metrics and the history of a finished fit."""
        given, known = self.given, self.known
        early = given.settings.get("stop") == "least_residual"
        abundance, spectrum = fit.best if early else fit.current
        kept = Factors(abundance, spectrum * self.unit)
        result = described(type(given), kept, self.unscaled, self.curve, self.kernel, known)
        result = with_history(result, fit, fit.best_iteration if early else fit.iteration)
        if self.truth is not None and known is not None:
            result["skill"] = skill_of(result, self.truth)
        if given.settings.get("folds") and given.replicate is None:
            result["held_out_residual"] = self._held_out_residual()
        return result

    def result(self, fit: Fit) -> xr.Dataset:
        """Return the contents of the fit's file, with its status and its settings."""
        given, result = self.given, self.label(fit)
        status = fit.status if given.replicate is not None else judged(result)
        point = ", ".join(f"{w.symbol} {given.settings.get(w.key, 0):g}" for w in given.weights)
        log.log(
            # A trial fit may fail: the choice among the trials warns if every one has.
            logging.WARNING if status in FAULTS and given.replicate is not None else logging.INFO,
            f"{self.curve.dataset}, {given.name()} at {point}, {given.components} components: "
            f"{status} after {fit.iteration} iterations. {FAULTS.get(status, '')}",
        )
        lambdas = {k: v for k, v in self.method.settings.items() if k.startswith("lambda")}
        result = result.assign_attrs(status=status, parameters=given.settings)
        return result.assign_attrs(lambdas_as_solved=lambdas)

    def complete(self) -> xr.Dataset:
        """Solve the problem and return the result."""
        fit, steps = self._begin("fit", *self.method.solver(self.problem))
        for _ in steps:
            self.record(fit)
        return self.result(fit)

    def _begin(
        self, label: str, solver: Method, start: Callable[[], Factors]
    ) -> tuple[Fit, Iterator[None]]:
        """Start a fit, or resume it from its checkpoint."""
        if self.checkpoints:
            return self.checkpoints.run(label, solver, start)
        fit = Fit(first := start(), first)
        return fit, iterate(solver, fit)

    def _held_out_residual(self) -> float:
        """Cross-validate: return the mean residual at times that were left out of the fit.

        Each fold is fitted from its own start, so that nothing leaks from the times held out.
        Correlated noise that the other times predict is not counted in the residual.
        """
        method, problem = self.method, self.problem
        rough = {"tolerance": FOLD_TOLERANCE, "trial_steps": FOLD_TRIAL_STEPS}
        rough["iterations"] = min(method.iterations or FOLD_ITERATIONS, FOLD_ITERATIONS)
        method = method.of(method.settings | rough)
        folds = fold_numbers(len(problem.flux), method.settings["folds"])
        whole, squares = problem.covariance(1), 0.0
        for fold in np.unique(folds):
            training = replace(problem, weight=problem.weight * (folds != fold)[:, None])
            fit, steps = self._begin(f"fold{fold}", *method.solver(training))
            for _ in steps:
                pass
            log.info("fold %d: %s after %d iterations", fold, fit.status, fit.iteration)
            left = problem.flux - problem.model(fit.current)
            squares += np.vdot(left, whole.solve(left) - training.covariance(1).solve(left))
        total = np.sum(problem.weight * problem.flux)
        return float(np.sqrt(squares * problem.weight.sum()) / total)
