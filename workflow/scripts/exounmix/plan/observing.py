"""Plan how a simulated planet is observed: its visits, exposures, and telescope or noise."""

from itertools import pairwise

from exounmix.limits import FEWEST_TIMES, MOST_TIMES
from exounmix.plan.orbits import flux_of_white_disc
from exounmix.plan.plausible import completed
from exounmix.plan.settings import Config, config_error

TELESCOPE_HOURS = 1.0  # the length of an exposure that is not part of a visit
# A study records these two errors as a design that cannot be observed, and carries on.
TOO_LONG = (
    "times: are too many exposures of an hour for duration_days. Give visits.",
    "visits: do not fit into duration_days. Make them fewer or shorter.",
)


def observing_keys(key: str, entry: Config, distance_au: float) -> Config:
    """Return the settings that an entry's ``visits`` and ``telescope`` add to its recipe."""
    found: Config = {}
    if "telescope" in entry:
        star = {name: v for name, v in entry.get("star", {}).items() if name != "mass_suns"}
        star = completed(star)
        found = {"telescope": entry["telescope"], "star": star, "semi_major_axis_au": distance_au}
        found["flux_of_white_disc"] = flux_of_white_disc(entry.get("radius_earths", 1), distance_au)
        found |= {"exposure_hours": TELESCOPE_HOURS, "noise": None}
        if "core_throughput" in curve_keys(entry):  # The curve itself gives the inner edge.
            found["telescope"] = {"inner_working_angle": 0} | entry["telescope"]
    if "visits" not in entry:
        return found
    visits = dict(entry["visits"])
    if ("start_days" in visits) == ("count" in visits):
        raise config_error(f"{key}.visits: needs either count or start_days. Give one of them.")
    visits.setdefault("count", len(visits.get("start_days", [])))
    if "exposure_hours" in visits:
        found["exposure_hours"] = hours = visits["exposure_hours"]
        found["back_to_back"] = "exposures" not in visits
        visits.setdefault("exposures", int(24 * visits["days"] / hours + 1e-9))
    elif "exposures" not in visits:
        raise config_error(f"{key}.visits: lacks exposure_hours or exposures. Add one.")
    elif "telescope" in entry:
        found["exposure_hours"] = 24 * visits["days"] / visits["exposures"]
    return found | {"visits": visits, "times": visits["count"] * visits["exposures"]}


def curve_keys(recipe: Config) -> list[str]:
    """List the telescope's keys that name the file of a curve over separation."""
    return sorted(key for key, v in recipe.get("telescope", {}).items() if isinstance(v, str))


def observing_faults(recipe: Config, entry: Config) -> Config:
    """Return each possible error message about the observations, and whether it applies."""
    bands, noise, times = recipe["bands_um"], recipe["noise"], recipe["times"]
    low, high = entry.get("phase_angle_deg", (0, 180))
    faults: Config = {"phase_angle_deg: must run upward, as [30, 150].": low >= high}
    if "telescope" in entry:
        starless, no_width = "star" not in entry, any(a == b for a, b in bands)
        faults |= {
            "star: is needed with a telescope. Add it, as in {distance_pc: 5}.": starless,
            "noise: is given with a telescope, which sets the noise. Keep one.": "noise" in entry,
            "bands_um: a band with no width gets no photons. Widen it.": no_width,
        }
    else:
        idle = "has no effect without a telescope. Add one, as in {diameter_m: 8}."
        faults |= {f"{name}: {idle}": name in entry for name in ("star", "radius_earths")}
    faults["visit_offsets: has no effect without visits. Add them."] = (
        "visit_offsets" in entry and "visits" not in entry
    )
    if isinstance(noise, list):
        miscounted, unsorted = len(noise) != len(bands), entry.get("bands_um", bands) != bands
        faults |= {
            f"noise: needs one number, or one for each of the {len(bands)} bands.": miscounted,
            "noise: a list runs from blue to red, so list bands_um in that order too.": unsorted,
        }
    if "telescope" in entry and "visits" not in entry:
        faults[TOO_LONG[0]] = times * TELESCOPE_HOURS > 24 * recipe["duration_days"]
    if visits := recipe.get("visits"):
        spare = recipe["duration_days"] - visits["count"] * visits["days"]
        listed = visits.get("start_days", [])
        unused = {"uneven", "phase_angle_deg", "first_day", "duration_days"} & {*entry, *visits}
        each = times * min(visits.get("bands_at_once", len(bands)) / len(bands), 1)
        few, room = each < FEWEST_TIMES, 24 * visits["days"] / recipe.get("exposure_hours", 1e-9)
        crowded = not 0 < visits["exposures"] <= room + 1e-9
        faults |= {
            "times: is given with visits, which set the times. Keep one.": "times" in entry,
            f"visits: give each band {each:.0f} exposures, under {FEWEST_TIMES}. Add more.": few,
            "visits: the exposures do not fit into a visit. Make them fewer or shorter.": crowded,
            f"visits: make {times} exposures, and the limit is {MOST_TIMES}.": times > MOST_TIMES,
            TOO_LONG[1]: spare < 0 and not listed,
            "visits.start_days: must rise by at least a visit's length. Sort and space them.": any(
                later - earlier < visits["days"] for earlier, later in pairwise(listed)
            ),
            f"visits.start_days: fix the times, so remove {sorted(unused)}.": listed and unused,
        }
    return faults
