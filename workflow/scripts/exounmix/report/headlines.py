"""The last lines of a run: its headline numbers, and where its results are."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from exounmix.evaluate.choice import CURES, FAULTS, advice
from exounmix.placing import spin_in, spin_text
from exounmix.registry import declared
from exounmix.store import load

MOST_FITS = 8  # beyond this, each method's fits are summed up in one line
MEASURES = {
    "mean_residual": "residual {:.4f}",
    "mrsa": "MRSA {:.4f}",
    "cpr": "CPR {:.3f}",
    "land_correlation": "land against MODIS r = {:.2f}",
    "r_hat": "R̂ {:.2f}",
    "ess": "effective sample {:.0f}",
}


def headlines(targets: list[str], chosen: list[str], tried: list[str]) -> list[str]:
    """For the files that were asked for, and the fits that were chosen and tried for them."""
    fits = [load(path) for path in sorted(chosen) if Path(path).exists()]
    lines = [_described(fit) for fit in fits] if len(fits) <= MOST_FITS else _medians(fits)
    if len(fits) <= MOST_FITS:
        lines += [f"{fit.dataset}: {advice(fit)}" for fit in fits if advice(fit)]
    lines += _faults(tried)
    lines += [
        f"DO NOT TRUST {fit.dataset}, {fit.method}. {FAULTS[fit.status]} {CURES[fit.status]}"
        for fit in fits
        if fit.status in FAULTS
    ]
    lines += [
        f"DO NOT TRUST {fit.dataset}. {fit.caution}" for fit in fits if "caution" in fit.attrs
    ]
    lines += [
        _spin(load(name))
        for name in targets
        if Path(name).name == "spin.nc" and "figures" not in Path(name).parts
    ]
    files = [
        Path(name)
        for name in targets
        if not name.endswith(("-is-published.txt", "-is-bundled.txt"))
    ]
    drawn = [file for file in files if file.parent.name == "figures"]
    places = [str(file) + _count(file) for file in files if file not in drawn]
    for folder in dict.fromkeys(file.parent for file in drawn):
        names = list(dict.fromkeys(file.stem for file in drawn if file.parent == folder))
        places.append(
            f"{folder}/: {', '.join(names) if len(names) < 8 else f'{len(names)} figures'}"
        )
    return [*lines, f"Results, in {Path.cwd()}:", *(f"  {place}" for place in places)]


def _faults(tried: list[str]) -> list[str]:
    """One line for all the trial fits that did not end well, if there are any."""
    count = 0
    for path in filter(Path.exists, map(Path, tried)):
        with netCDF4.Dataset(path) as fit:
            count += fit.status in FAULTS
    return [
        f"{count} of {len(tried)} trial fits failed or did not settle, as is expected at a sweep's "
        "far end. The sweeps' figures mark them."
    ] * bool(count)


def _described(fit: xr.Dataset) -> str:
    method = declared(fit.method)
    parts = [text.format(float(fit[name])) for name, text in MEASURES.items() if name in fit]
    if method.gives_fractions:
        parts += [f"skill {float(fit.skill):.2f}"] if "skill" in fit else []
        parts.append("shares " + " / ".join(f"{s:.0%}" for s in fit.abundance.mean("pixel").values))
    if "weather" in fit.attrs:
        parts.append(f"weather {fit.weather}")
    if "ocean" in fit.attrs:
        parts.append(f"glint {fit.ocean.replace('_', ' ')}")
    return f"{fit.dataset}{' (simulated)' * int(fit.simulated)}, {method.label}: {', '.join(parts)}"


def _spin(found: xr.Dataset) -> str:
    said = found.reason if found.status == "not_found" else spin_text(spin_in(found))
    return f"{found.dataset}{' (simulated)' * int(found.simulated)}, spin {found.status}: {said}"


def _medians(fits: list[xr.Dataset]) -> list[str]:
    lines: list[str] = []
    groups: dict[str, list[xr.Dataset]] = {}
    for fit in (fit for fit in fits if "mrsa" in fit):
        sky = "cloudy" if "clouds" in fit.origin else "clear"
        white = ", white noise" * (json.loads(fit.parameters).get("weather") is False)
        groups.setdefault(f"{declared(fit.method).label}{white}, {sky}", []).append(fit)
    for label, own in groups.items():
        parts = [MEASURES[n].format(np.median([fit[n] for fit in own])) for n in ("mrsa", "cpr")]
        lines.append(f"{label}, median of {len(own)} simulated: {', '.join(parts)}")
    return lines + [_described(fit) for fit in fits if "mrsa" not in fit]


def _count(file: Path) -> str:
    """The claims table opens with its count."""
    if file != Path("results/summary.md"):
        return ""
    return ": " + file.read_text(encoding="utf-8").split("\n\n")[1].partition(". ")[0]
