"""Turn a finished fit into a labelled Dataset, with its metrics."""

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of
from exounmix.declaration import Declaration
from exounmix.evaluate.metrics import albedo_error, match, scores, skill
from exounmix.forward.geometry import Spin
from exounmix.limits import nside_of
from exounmix.registry import declared
from exounmix.solvers.descent import Fit
from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.scaling import PIXELS
from exounmix.solvers.spectra import normalised_volume
from exounmix.store import origin_of


def with_history(result: xr.Dataset, fit: Fit, stopped_at: int) -> xr.Dataset:
    """Add the fit's history and status, and the objective at the iteration that was kept."""
    history = {f"history_{key}": ("iteration", values) for key, values in fit.history.items()}
    objective = fit.history["objective"][fit.history["iteration"].index(stopped_at)]
    result = result.assign({"objective": objective, **history}).drop_vars("history_iteration")
    result = result.assign_coords(iteration=np.array(fit.history["iteration"], int))
    return result.assign_attrs(status=fit.status, stopped_at=stopped_at)


def described(
    method: type[Declaration],
    factors: Factors,
    problem: Problem,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    known: Factors | None,
) -> xr.Dataset:
    """Build the variables that every method's result holds.

    ``factors`` and ``problem`` are in the unit of the flux, and ``known`` is the truth, if there is
    one. The model and its residual use the full kernel, not the truncated one.
    """
    abundance, spectrum = factors
    model = kernel_of(curve, kernel.lat.values, kernel.lon.values).times(abundance.T) @ spectrum
    metrics = {
        "mean_residual": problem.mean_residual(model),
        "uniform_residual": problem.mean_residual(problem.uniform_model),
        "latitude_range_deg": _latitude_range(problem, kernel.lat.values),
        "normalised_volume": normalised_volume(spectrum),
    }
    albedo = method.gives_fractions and "reference_pixels" in curve.attrs
    kernel_scale = curve.reference_pixels / abundance.shape[1] if albedo else 1.0
    spectrum = spectrum / kernel_scale
    if known is not None:
        metrics |= scores(abundance, spectrum, *known, albedo)
        seen = kernel.seen.values == 1
        in_view = abundance[:, seen], spectrum, known.abundance[:, seen], known.spectrum
        metrics["cpr_seen"] = scores(*in_view, albedo)["cpr"]
        if albedo:
            metrics["albedo_error"] = albedo_error(spectrum, known.spectrum)
    return xr.Dataset(
        {
            "abundance": (("component", "pixel"), abundance),
            "spectrum": (("component", "wavelength"), spectrum),
            "model": (("time", "wavelength"), model),
            "visibility": kernel.visibility,
            "seen": kernel.seen,
            **{name: curve[name] for name in Spin._fields if name in curve},
            **metrics,
        },
        coords=curve.flux.coords,
        attrs={
            **origin_of(curve),
            "method": method.name(),
            "spectra_are_albedos": albedo,
            "kernel_scale": kernel_scale,
            "comment": "model = kernel_scale × W × abundanceᵀ × spectrum",
        },
    )


def skill_of(fit: xr.Dataset, truth: xr.Dataset) -> float:
    """Return ``evaluate.metrics.skill`` over the pixels that are ever seen.

    The maps are compared on the paper's grid, nside 16, so that all fits have comparable scores.
    Maps that are not area fractions are first normalised by the means of the true spectra.
    """
    maps, spectra, known = fit.abundance.values, fit.spectrum.values, truth.spectrum.values
    order = match(spectra, known, fit.spectra_are_albedos)
    maps, true_maps, seen = maps[order], truth.abundance_on_fit_grid.values, fit.seen.values[None]
    if not declared(fit.method).gives_fractions:
        brightness = spectra[order].mean(axis=1) / known.mean(axis=1)
        maps = maps * brightness[:, None] * maps.shape[1] / truth.reference_pixels
    if maps.shape[1] != PIXELS:
        from exounmix.forward.sphere import regrade  # healpy is slow to import.

        originals = maps, truth.abundance.values, seen
        maps, true_maps, seen = (regrade(rows, nside_of(PIXELS)) for rows in originals)
    return skill(maps[:, seen[0] > 0], true_maps[:, seen[0] > 0])


def _latitude_range(problem: Problem, lat: np.ndarray) -> float:
    """Return the range of the kernel's mean latitude, in degrees, ignoring the faintest times."""
    light = problem.uniform_curve
    used = problem.weight.any(axis=1) & (light > 0.05 * light.max())
    middle = problem.left[used] @ (problem.singular * (problem.right @ lat)) / light[used]
    return float(np.ptp(middle)) if used.any() else 0.0
