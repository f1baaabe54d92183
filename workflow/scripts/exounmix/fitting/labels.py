"""A finished fit as a labelled Dataset, with its measures."""

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of
from exounmix.declaration import Method
from exounmix.evaluate.metrics import albedo_error, scores
from exounmix.forward.geometry import Spin
from exounmix.solvers.descent import Fit
from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.spectra import normalised_volume
from exounmix.store import origin_of

MOST_REGIONAL = 0.75  # the slow regional change, over the moving clouds
SEASONAL = (
    "The planet's regional colours change slowly, by about as much as its clouds do. Seasons or a "
    "wrong spin do that, and either misplaces the surfaces."
)


def labelled(
    method: Method,
    fit: Fit,
    problem: Problem,
    spectrum_unit: float,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    known: Factors | None,
) -> xr.Dataset:
    """``problem`` is in the flux's units, and ``known`` is the truth, if there is one."""
    early = method.settings.get("stop") == "least_residual"
    abundance, spectrum = fit.best if early else fit.current
    spectrum = spectrum * spectrum_unit
    model = kernel_of(curve, kernel.lat.values, kernel.lon.values).times(abundance.T) @ spectrum
    metrics = {
        "mean_residual": problem.mean_residual(model),
        "uniform_residual": problem.mean_residual(problem.uniform_model),
        "latitude_range_deg": _latitude_range(problem, kernel.lat.values),
        "normalised_volume": normalised_volume(spectrum),
        "objective": fit.history["objective"][
            fit.history["iteration"].index(fit.best_iteration) if early else -1
        ],
    }
    albedo = method.gives_fractions and "reference_pixels" in curve.attrs
    kernel_scale = curve.reference_pixels / abundance.shape[1] if albedo else 1.0
    spectrum /= kernel_scale
    if known is not None:
        metrics |= scores(abundance, spectrum, *known, albedo)
        seen = kernel.seen.values == 1
        in_view = abundance[:, seen], spectrum, known.abundance[:, seen], known.spectrum
        metrics["cpr_seen"] = scores(*in_view, albedo)["cpr"]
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
            **{name: curve[name] for name in Spin._fields if name in curve},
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


def _latitude_range(problem: Problem, lat: np.ndarray) -> float:
    """Of the middle of the light's source, over the times that are not far too faint to count."""
    light = problem.uniform_curve
    used = problem.weight.any(axis=1) & (light > 0.05 * light.max())
    middle = problem.left[used] @ (problem.singular * (problem.right @ lat)) / light[used]
    return float(np.ptp(middle)) if used.any() else 0.0


def with_weather(fit: xr.Dataset, problem: Problem, weather: xr.Dataset) -> xr.Dataset:
    """Add what the weather most probably made of the fit's residuals."""
    fit = fit.assign(frame_used=weather.frame_used).assign_attrs(weather=weather.weather)
    if problem.weather is None:
        return fit
    pull = problem.covariance(1).divide(problem.flux - fit.model.values)
    fit["weather_model"] = fit.model.dims, problem.weather.times(pull)
    sizes = dict(zip(weather.term.values, np.linalg.norm(weather.amplitude, axis=1), strict=True))
    if sizes.get("regions", 0) > MOST_REGIONAL * sizes.get("clouds", 0):
        fit.attrs.setdefault("caution", SEASONAL)
    fit["surface_colours"] = weather.surface_colours
    fit.spectrum.attrs["long_name"] = "spectrum of each surface under its average sky"
    return fit
