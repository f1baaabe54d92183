"""A finished fit as a labelled Dataset, with its measures."""

import numpy as np
import xarray as xr

from exounmix.curves import kernel_of
from exounmix.declaration import Declaration, IterativeMethod
from exounmix.evaluate.metrics import albedo_error, match, scores, skill
from exounmix.forward.geometry import Spin
from exounmix.limits import nside_of
from exounmix.registry import declared
from exounmix.solvers.descent import Fit
from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.spectra import normalised_volume
from exounmix.store import origin_of

SKILL_NSIDE = 16


def labelled(
    method: IterativeMethod,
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
    kept = Factors(abundance, spectrum * spectrum_unit)
    result = described(type(method), kept, problem, curve, kernel, known)
    step = fit.history["iteration"].index(fit.best_iteration) if early else -1
    history = {f"history_{key}": ("iteration", values) for key, values in fit.history.items()}
    result = result.assign({"objective": fit.history["objective"][step], **history})
    result = result.assign_coords(iteration=np.array(fit.history["iteration"], int))
    return result.drop_vars("history_iteration").assign_attrs(
        status=fit.status, stopped_at=fit.best_iteration if early else fit.iteration
    )


def described(
    method: type[Declaration],
    factors: Factors,
    problem: Problem,
    curve: xr.Dataset,
    kernel: xr.Dataset,
    known: Factors | None,
) -> xr.Dataset:
    """What any method's result holds, for maps and spectra in the flux's units."""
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
    """Over the seen pixels at nside 16, whatever the fit's, so that all fits can be compared.

    Maps that are not area fractions are first scaled as the true spectra's means imply.
    """
    maps, spectra, known = fit.abundance.values, fit.spectrum.values, truth.spectrum.values
    order = match(spectra, known, fit.spectra_are_albedos)
    maps, true_maps, seen = maps[order], truth.abundance_on_fit_grid.values, fit.seen.values[None]
    if not declared(fit.method).gives_fractions:
        brightness = spectra[order].mean(axis=1) / known.mean(axis=1)
        maps = maps * brightness[:, None] * maps.shape[1] / truth.reference_pixels
    if nside_of(maps.shape[1]) != SKILL_NSIDE:
        from exounmix.forward.sphere import regrade  # healpy is slow to import

        maps, true_maps, seen = (
            regrade(rows, SKILL_NSIDE) for rows in (maps, truth.abundance.values, seen)
        )
    return skill(maps[:, seen[0] > 0], true_maps[:, seen[0] > 0])


def _latitude_range(problem: Problem, lat: np.ndarray) -> float:
    """Of the middle of the light's source, over the times that are not far too faint to count."""
    light = problem.uniform_curve
    used = problem.weight.any(axis=1) & (light > 0.05 * light.max())
    middle = problem.left[used] @ (problem.singular * (problem.right @ lat)) / light[used]
    return float(np.ptp(middle)) if used.any() else 0.0
