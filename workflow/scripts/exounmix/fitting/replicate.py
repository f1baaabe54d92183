"""One refit for the intervals: of a simulated observation of a planet like the fitted one."""

import hashlib
from typing import Any

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of, light_in
from exounmix.declaration import Method
from exounmix.evaluate.choice import may_be_mixed
from exounmix.evaluate.lookalike import lookalike
from exounmix.evaluate.metrics import match
from exounmix.evaluate.resampling import bootstrap_weights, evenly
from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.diagnostics import diagnose
from exounmix.fitting.point import method_at
from exounmix.fitting.run import run_fit
from exounmix.fitting.setup import problem_under
from exounmix.forward.geometry import Spin
from exounmix.placing import with_draw
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Factors

TOLERANCE = 5e-3  # a refit need not converge as closely as the fit
LEAST_SPREAD = 0.1  # of the squared phase angle, in radians
MOST_BRIGHTENING = 1.5  # times the fitted trend
WEIGHT_RANGE = 2**0.5  # a chosen weight could as well have been this much higher or lower


def refit_at(
    name: str,
    settings: dict[str, Any],
    curve: xr.Dataset,
    kernel: xr.Dataset,
    chosen: xr.Dataset,
    weather: xr.Dataset | None = None,
    checkpoints: Checkpoints | None = None,
) -> xr.Dataset:
    """A planned replicate of the ``chosen`` fit."""
    method = method_at(name, settings, curve, chosen, weather)
    if checkpoints:
        maps = hashlib.sha256(chosen.abundance.values.tobytes()).hexdigest()
        checkpoints.depend_on([method.settings, maps])
    return refit(method, chosen, curve, kernel, weather, checkpoints)


def refit(
    method: Method,
    fit: xr.Dataset,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    weather: xr.Dataset | None,
    checkpoints: Checkpoints | None = None,
) -> xr.Dataset:
    """``method`` has the settings of the adopted ``fit``, and the number of its ``replicate``.

    The simulated planet is returned too, as ``simulated_abundance`` and ``simulated_spectrum``. If
    the spin was sought, it turns as a draw from the posterior, and is fitted with the best spin.
    """
    number, weather = method.replicate or 0, weather if method.models_weather else None
    known = kernel.right.values[: round(diagnose(fit, curve, kernel, weather).resolved)]
    fitted = Factors(fit.abundance.values, fit.spectrum.values)
    mixed = method.allows_mixing or (may_be_mixed(fit) and number % 2 == 0)
    maps, spectra = lookalike(
        fitted, kernel.tiles.values, kernel.visibility.values, known, mixed, number
    )
    seen = with_draw(curve, number) if "sample" in curve.dims else curve
    light = kernel_of(seen, kernel.lat.values, kernel.lon.values).times(maps.T)
    flux = fit.kernel_scale * light @ spectra
    flux += _noise(fit, curve, kernel, weather, number)
    simulated = curve.assign(flux=curve.flux.copy(data=flux).where(curve.flux.notnull()))
    simulated.attrs = curve.attrs | {"origin": "A simulated planet like the fit", "simulated": True}
    chosen = [weight.key for weight in method.weights if weight.automatic]
    shifts = {key: 2 * evenly(number, 0.755**k) - 1 for k, key in enumerate(chosen, 1)}
    others = {key: method.settings[key] * WEIGHT_RANGE**shift for key, shift in shifts.items()}
    others["tolerance"] = max(method.settings["tolerance"], TOLERANCE)
    method = method.of(method.settings | others)
    found = run_fit(method, simulated, kernel, None, checkpoints, weather)
    order = match(fitted.spectrum, found.spectrum.values, absolute=True)
    found["simulated_abundance"] = found.abundance.dims, maps[order]
    found["simulated_spectrum"] = found.spectrum.dims, spectra[order]
    return found.assign({name: seen[name] for name in Spin._fields if name in seen})


def _noise(
    fit: xr.Dataset,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    weather: xr.Dataset | None,
    number: int,
) -> np.ndarray:
    """Fresh weather, and the fit's own residuals with a random sign for each block of time.

    Residuals keep any systematics. They are scaled up where the fit has taken up part of the noise.
    """
    problem, calibration = problem_under(curve, kernel, weather, fit.sizes["component"])
    level = calibration.noise or estimate_noise(problem)
    residual = problem.flux - np.asarray(fit.model + fit.get("weather_model", 0))
    size = np.sqrt(np.sum(problem.weight * residual**2) / np.count_nonzero(problem.weight))
    signs = np.sign(bootstrap_weights(len(residual), number) - np.log(2))
    noise = max(level / size, 1) * signs[:, None] * residual
    if problem.weather is not None:
        drawn = problem.weather.scaled(level).draw(np.random.default_rng([1, number]), 1)
        noise += np.concatenate(list(drawn)).sum(axis=0)
        share = MOST_BRIGHTENING * evenly(number, 0.618)
        noise += share * _brightening(fit, curve, problem.uniform_curve)
    return noise


def _brightening(fit: xr.Dataset, curve: xr.Dataset, uniform: np.ndarray) -> np.ndarray:
    """The light by which the average sky outshines the sky at full phase, by the fitted trend.

    A fit takes it for brighter surfaces. Without a geometry there are no phase angles to go by.
    """
    if "kernel" in curve:
        return np.zeros(fit.model.shape)
    squares = np.radians(light_in(curve).geometry.phase_angle_deg) ** 2
    middle = np.average(squares, weights=uniform**2)
    trend = uniform * (squares - middle)
    # The ridge keeps a nearly face-on orbit from being extrapolated without limit.
    slope = trend @ fit.weather_model.values / np.sum(trend**2 + (LEAST_SPREAD * uniform) ** 2)
    return middle * np.outer(uniform, slope)
