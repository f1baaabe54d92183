"""The last lines of a run: its headline numbers, and where its results are."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from exounmix.evaluate.choice import CURES, FAULTS, advice
from exounmix.evaluate.wording import spell_out, status_text
from exounmix.placing import rotation_text, spin_in, spin_text
from exounmix.registry import declared
from exounmix.store import load

MOST_FITS = 8  # beyond this, each method's fits are summed up in one line
MEASURES = {
    "mean_residual": "residual {:.4f}",
    "mrsa": "MRSA {:.4f}",
    "cpr": "CPR {:.3f}",
    "land_correlation": "correlation with MODIS land {:.2f}",
    "r_hat": "R̂ {:.2f}",
    "ess": "effective sample size {:.0f}",
}


def headlines(targets: list[str], chosen: list[str], tried: list[str]) -> list[str]:
    """Sum up a run, given its target files and the fits that were chosen and tried for them."""
    fits = [load(path) for path in sorted(chosen) if Path(path).exists()]
    lines = [_described(fit) for fit in fits] if len(fits) <= MOST_FITS else _medians(fits)
    if len(fits) <= MOST_FITS:
        lines += [f"{fit.dataset}: {advice(fit)}" for fit in fits if advice(fit)]
    lines += _faults(tried)
    for fit in (fit for fit in fits if fit.status in FAULTS):
        fault = f"{FAULTS[fit.status]} {CURES[fit.status]}"
        lines.append(f"DO NOT TRUST {fit.dataset}, {fit.method}. {fault}")
    lines += [f"DO NOT TRUST {f.dataset}. {f.caution}" for f in fits if "caution" in f.attrs]
    markers = "-is-published.txt", "-is-bundled.txt"
    files = [Path(name) for name in targets if not name.endswith(markers)]
    lines += [_spin(load(f)) for f in files if f.name == "spin.nc" and "figures" not in f.parts]
    lines += filter(None, ["; ".join(spell_out(" ".join(lines)))])
    drawn = [file for file in files if file.parent.name == "figures"]
    places = [str(file) + _count(file) for file in files if file not in drawn]
    for folder in dict.fromkeys(file.parent for file in drawn):
        names = list(dict.fromkeys(file.stem for file in drawn if file.parent == folder))
        places += [f"{folder}/: {', '.join(names) if len(names) < 8 else f'{len(names)} figures'}"]
    return [*lines, f"Results, in {Path.cwd()}:", *(f"  {place}" for place in places)]


def _faults(tried: list[str]) -> list[str]:
    """Count the trial fits that did not end well, in one line if there are any."""
    count = 0
    for path in filter(Path.exists, map(Path, tried)):
        with netCDF4.Dataset(path) as fit:
            count += fit.status in FAULTS
    return [
        f"{count} of {len(tried)} trial fits failed or did not converge, as is expected at the "
        "far end of a sweep. The figures of the sweeps mark them."
    ] * bool(count)


def _described(fit: xr.Dataset) -> str:
    """Give one fit's headline numbers in one line."""
    method = declared(fit.method)
    parts = [text.format(float(fit[name])) for name, text in MEASURES.items() if name in fit]
    if method.gives_fractions:
        parts += [f"skill {float(fit.skill):.2f}"] if "skill" in fit else []
        parts += ["areas " + " / ".join(f"{s:.0%}" for s in fit.abundance.mean("pixel").values)]
    if "weather" in fit.attrs:
        parts.append("clouds detected" if fit.weather == "present" else "clouds not detected")
    for name, subject in (("ocean", "glint"), ("red_edge", "red edge")):
        parts += [f"{subject} {status_text(fit.attrs[name])}"] if name in fit.attrs else []
    return f"{_name(fit)}, {method.label}: {', '.join(parts)}"


def _spin(found: xr.Dataset) -> str:
    """Give the result of a spin search in one line."""
    said = found.reason if found.status == "not_found" else spin_text(spin_in(found))
    if found.status != "found" and found.attrs.get("rotation") == "found":
        said = f"{said.removesuffix('.')}. {rotation_text(found, 'found', '')}"
    return f"{_name(found)}, spin {status_text(found.status)}: {said}"


def _name(result: xr.Dataset) -> str:
    """Name a result's dataset, and say if it is simulated."""
    return result.dataset + " (simulated)" * int(result.simulated)


def _medians(fits: list[xr.Dataset]) -> list[str]:
    """Sum up many fits of simulated planets in one line for each method."""
    lines: list[str] = []
    groups: dict[str, list[xr.Dataset]] = {}
    for fit in (fit for fit in fits if "mrsa" in fit):
        cover = "cloudy" if "clouds" in fit.origin else "clear"
        white = ", white noise" * (json.loads(fit.parameters).get("weather") is False)
        groups.setdefault(f"{declared(fit.method).label}{white}, {cover}", []).append(fit)
    for label, own in groups.items():
        parts = [MEASURES[n].format(np.median([fit[n] for fit in own])) for n in ("mrsa", "cpr")]
        lines.append(f"{label}, median of {len(own)} simulated: {', '.join(parts)}")
    return lines + [_described(fit) for fit in fits if "mrsa" not in fit]


def _count(file: Path) -> str:
    """Quote the first sentence of results/summary.md, which counts the claims that hold."""
    if file != Path("results/summary.md"):
        return ""
    return ": " + file.read_text(encoding="utf-8").split("\n\n")[1].partition(". ")[0]
