"""A simulation's complete recipe: the user's keys, and the paper's for the rest."""

from itertools import pairwise

from exounmix.limits import MOST_TIMES
from exounmix.plan.orbits import plain_orbit
from exounmix.plan.settings import Config, config_error

# The paper's grouping of the IGBP classes. It counts snow and ice (15) as ocean.
IGBP_SURFACES = {"ocean": [0, 15], "soil": [7, 16], "vegetation": [*range(1, 7), *range(8, 15)]}
BUILT_IN_COVER = ("modis-2008", "modis-2019", "random")
BUILT_IN_SPECTRA = ("ocean", "soil", "vegetation", "cloud")
OPTIONAL = ["phase_angle_deg", "land_cover_layer", "land_cover_ordering", "spectra_columns"]
OPTIONAL += ["ice_caps_deg", "blur_deg"]
PAPER_BANDS = [[(40 + 5 * n) / 100, (45 + 5 * n) / 100] for n in range(10)]


def simulation_recipe(key: str, paper: Config, entry: Config) -> Config:
    """``key`` is the entry's place in the config. A ``land_cover`` of None follows ``inputs``."""
    orbit = plain_orbit("cloudless", paper["orbit"]) | plain_orbit(key, entry.get("orbit", {}))
    edges: list[float] = (paper | entry)["band_edges_um"]
    classes = entry.get("classes", IGBP_SURFACES)
    recipe: Config = {
        name: entry.get(name, paper[name]) for name in ("times", "true_nside", "noise", "seed")
    }
    recipe |= {
        "orbit": orbit,
        "first_day": entry.get("first_day", orbit["orbital_period_days"] / 4),
        "duration_days": entry.get("duration_days", orbit["orbital_period_days"]),
        "bands_um": sorted(entry.get("bands_um", map(list, pairwise(edges))), key=sum),
        "land_cover": entry.get("land_cover"),
        "rotation_deg": entry.get("rotation_deg", [0, 0, 0]),
        "classes": classes,
        "fill": entry.get("fill"),
        "spectra": {name: entry.get("spectra", {}).get(name, name) for name in classes},
    }
    recipe |= {name: entry[name] for name in OPTIONAL if name in entry}
    if entry.get("hide_spin"):
        recipe["hide_spin"] = True
    if entry.get("clouds", False) is not False:
        recipe["clouds"] = {} if entry["clouds"] is True else dict(entry["clouds"])
        recipe["spectra"]["clouds.spectrum"] = recipe["clouds"].pop("spectrum", "cloud")
    if visits := entry.get("visits"):
        recipe |= {"visits": visits, "times": visits["count"] * visits["exposures"]}
    members = [member for group in classes.values() for member in set(group)]
    twice = sorted({member for member in members if members.count(member) > 1})
    unused = sorted(set(entry.get("spectra", {})) - set(classes))
    lacking = [n for n in classes if n not in (*entry.get("spectra", {}), *BUILT_IN_SPECTRA)]
    unread = [n for n in entry.get("spectra_columns", {}) if n not in entry.get("spectra", {})]
    bands = recipe["bands_um"]
    faults = {
        f"classes: {twice} are in two surfaces. Keep each class in one.": twice,
        f"spectra: {unused} are not among the surfaces {list(classes)}. Add classes.": unused,
        f"spectra: {lacking} have no spectrum. Name a file for each.": lacking,
        f"spectra_columns: {unread} have no file under spectra. Name one for each.": unread,
        f"fill: must be one of the surfaces {list(classes)}.": recipe["fill"]
        not in (None, *classes),
        "bands_um: is given with band_edges_um. Keep one.": {"bands_um", "band_edges_um"}
        <= set(entry),
        "band_edges_um, bands_um: each band must run upward, and have a centre of its own.": (
            any(low > high for low, high in bands)
            or len({sum(band) for band in bands}) < len(bands)
        ),
    } | _observing_faults(recipe, entry)
    if any(faults.values()):
        raise config_error(*(f"{key}.{text}" for text, found in faults.items() if found))
    return recipe


def _observing_faults(recipe: Config, entry: Config) -> Config:
    """Each message about the noise, the phase angles and the visits, and whether it applies."""
    bands, noise, times = recipe["bands_um"], recipe["noise"], recipe["times"]
    low, high = entry.get("phase_angle_deg", (0, 180))
    faults: Config = {"phase_angle_deg: must run upward.": low >= high}
    if isinstance(noise, list):
        unsorted = entry.get("bands_um", bands) != bands
        faults |= {
            f"noise: needs one number, or one for each of the {len(bands)} bands.": (
                len(noise) != len(bands)
            ),
            "noise: a list runs from blue to red, so list bands_um in that order too.": unsorted,
        }
    if visits := entry.get("visits"):
        spare = recipe["duration_days"] - visits["count"] * visits["days"]
        each = times * min(visits.get("bands_at_once", len(bands)) / len(bands), 1)
        faults |= {
            "times: is given with visits, which set the times. Keep one.": "times" in entry,
            f"visits: give each band {each:.0f} exposures, and it needs 12. Add more.": each < 12,
            f"visits: make {times} exposures, and the limit is {MOST_TIMES}.": times > MOST_TIMES,
            "visits: do not fit into duration_days. Make them fewer or shorter.": spare < 0,
        }
    return faults
