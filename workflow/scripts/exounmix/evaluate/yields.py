"""The expected number of planets whose period, map or ocean a study's designs would find."""

import json

import numpy as np
import xarray as xr

AIMS = {"rotation": "Rotation period", "map": "Map", "ocean": "Ocean glint"}
TIME_KEYS = "visits.days", "visits.count", "times"
PRICES = np.geomspace(1, 1e-6, 400)  # These trial values of a day of telescope time are in planets.


def chances(study: xr.Dataset) -> xr.DataArray:
    """Return each planet's chance of each aim. For a simulated planet it is zero or one."""
    if study.attrs.get("engine") == "analytic":
        found = [study.get(f"{aim}_probability", study.skill) for aim in AIMS]
    else:
        goal, none = json.loads(study.goal)["land_correlation"], study.skill * np.nan
        found = [study.get("rotation", none) == "found"]
        found += [study.get("land_correlation", none) >= goal]
        found += [study.get("ocean", none) == "detected"]
    return xr.concat(found, xr.DataArray(list(AIMS), dims="aim")).astype(float).fillna(0)


def time_keys(study: xr.Dataset) -> list[str]:
    """List the varied keys that set the time spent on a star."""
    return [key for key in TIME_KEYS if key in study.dims]


def middle_design(study: xr.Dataset) -> xr.Dataset:
    """Select the middle value of each varied key that does not set the time."""
    keys = set(study.expected_yield.dims) - {"aim", *time_keys(study)}
    return study.isel({key: study.sizes[key] // 2 for key in keys})


def yields_of(study: xr.Dataset) -> dict[str, xr.DataArray]:
    """Sum over the cases, each of which is a star that has a planet at the rate of ``occurrence``.

    ``expected_yield`` observes every planet. ``limited_yield`` has only ``total_days``, and gives
    each star whichever length of time, or none, makes the total highest. ``days_needed`` is the
    least time tried with which a star's planet reaches each aim, at the goal's probability.
    """
    chance, stars = chances(study).mean("planet"), [key for key in study.dims if key == "case"]
    found = {"expected_yield": study.occurrence * chance.sum(stars)}
    if "telescope_days" not in study or not stars:
        return found
    # A planet that the coronagraph hides takes no time.
    days, cost = study.telescope_days.mean("planet"), study.telescope_days.fillna(0).mean("planet")
    lengths = time_keys(study)
    enough = days.where(chance >= json.loads(study.goal)["share"]).transpose("aim", ...)
    options = (one.expand_dims("one").stack(option=["one", *lengths]) for one in (chance, cost))
    limited = xr.apply_ufunc(
        _best_total,
        *(study.occurrence * one for one in options),
        input_core_dims=2 * [["case", "option"]],
        kwargs={"total": study.total_days},
        vectorize=True,
    )
    found |= {"limited_yield": limited, "days_needed": enough.min(lengths)}
    return found | {"survey_days": study.occurrence * cost.sum("case")}


def _best_total(planets: np.ndarray, days: np.ndarray, total: float) -> float:
    """Maximise the planets (star × option) within a total of days, by a Lagrange multiplier."""
    planets, days = (np.pad(one, [(0, 0), (1, 0)]) for one in (planets, days))
    stars, sums = np.arange(len(days)), [(0.0, 0.0)]
    for price in PRICES:
        chosen = stars, np.argmax(planets - price * days, axis=1)
        sums.append((days[chosen].sum(), planets[chosen].sum()))
    return float(np.interp(total, *np.transpose(sums)))
