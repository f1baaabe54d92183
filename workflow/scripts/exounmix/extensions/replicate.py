"""One replicate of the parametric bootstrap that gives ``fractional`` its intervals."""

import hashlib

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of, light_in
from exounmix.evaluate.choice import may_be_mixed
from exounmix.evaluate.lookalike import lookalike
from exounmix.evaluate.metrics import match
from exounmix.evaluate.resampling import bootstrap_weights, evenly
from exounmix.extensions.diagnostics import diagnose
from exounmix.extensions.weather_run import WeatherRun, problem_under
from exounmix.forward.geometry import Spin
from exounmix.placing import with_draw
from exounmix.solvers.descent import Fit
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Factors

TOLERANCE = 5e-3  # A replicate need not converge as closely as the fit itself.
LEAST_SPREAD = 0.1  # The squared phase angle, in rad², is taken to vary by at least this.
MOST_BRIGHTENING = 1.5  # A replicate brightens with phase by up to this times the fitted trend.
WEIGHT_RANGE = 2**0.5  # An automatic λ is varied by up to this factor.


class Refit(WeatherRun):
    """The fit of one simulated planet that resembles the ``chosen`` fit (a parametric bootstrap).

    ``given`` has the settings of that fit, and the number of the ``replicate``. If the spin was
    sought, the planet rotates as one draw from the spin's posterior, and is fitted with the best
    spin.
    """

    def __post_init__(self) -> None:
        method, fit, curve, kernel = self.given, self.chosen, self.curve, self.kernel
        assert fit is not None
        if self.checkpoints:
            self.checkpoints.depend_on(hashlib.sha256(fit.abundance.values.tobytes()).hexdigest())
        number, weather = method.replicate or 0, self.weather if method.models_weather else None
        known = kernel.right.values[: round(diagnose(fit, curve, kernel, weather).resolved)]
        self.fitted = Factors(fit.abundance.values, fit.spectrum.values)
        mixed = method.allows_mixing or (may_be_mixed(fit) and number % 2 == 0)
        self.planet = maps, spectra = lookalike(
            self.fitted, kernel.tiles.values, kernel.visibility.values, known, mixed, number
        )
        self.seen = with_draw(curve, number) if "sample" in curve.dims else curve
        light = kernel_of(self.seen, kernel.lat.values, kernel.lon.values).times(maps.T)
        flux = fit.kernel_scale * light @ spectra + _noise(fit, curve, kernel, weather, number)
        curve = curve.assign(flux=curve.flux.copy(data=flux).where(curve.flux.notnull()))
        self.curve = curve.assign_attrs(origin="A simulated planet like the fit", simulated=True)
        chosen = [weight.key for weight in method.weights if weight.automatic]
        shifts = {key: 2 * evenly(number, 0.755**k) - 1 for k, key in enumerate(chosen, 1)}
        others = {key: method.settings[key] * WEIGHT_RANGE**shift for key, shift in shifts.items()}
        others["tolerance"] = max(method.settings["tolerance"], TOLERANCE)
        self.given = method.of(method.settings | others)
        super().__post_init__()

    def label(self, fit: Fit) -> xr.Dataset:
        """Add the simulated planet, as ``simulated_abundance`` and ``simulated_spectrum``."""
        found, (maps, spectra) = super().label(fit), self.planet
        order = match(self.fitted.spectrum, found.spectrum.values, absolute=True)
        found["simulated_abundance"] = found.abundance.dims, maps[order]
        found["simulated_spectrum"] = found.spectrum.dims, spectra[order]
        return found.assign({name: self.seen[name] for name in Spin._fields if name in self.seen})


def _noise(
    fit: xr.Dataset,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    weather: xr.Dataset | None,
    number: int,
) -> np.ndarray:
    """Draw new cloud, and add the fit's residuals with a random sign for each block of time.

    The residuals retain any systematic errors. They are scaled up if the fit absorbed some noise.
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
    """Estimate how much brighter the cloud is on average than at full phase, from the fitted trend.

    A fit mistakes that light for brighter surfaces. A user's own kernel gives no phase angles.
    """
    if "kernel" in curve:
        return np.zeros(fit.model.shape)
    squares = np.radians(light_in(curve).geometry.phase_angle_deg) ** 2
    middle = np.average(squares, weights=uniform**2)
    trend = uniform * (squares - middle)
    # The ridge keeps a nearly face-on orbit from being extrapolated without limit.
    slope = trend @ fit.weather_model.values / np.sum(trend**2 + (LEAST_SPREAD * uniform) ** 2)
    return middle * np.outer(uniform, slope)
