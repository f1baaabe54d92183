"""Complete a simulation's settings, using the paper's for whatever the user leaves out."""

from itertools import pairwise

from exounmix.errors import Unobservable
from exounmix.plan.observing import TOO_LONG, observing_faults, observing_keys
from exounmix.plan.orbits import by_keplers_law, plain_orbit, split_uncertainties
from exounmix.plan.settings import Config, config_error

# The paper's grouping of the IGBP classes. It counts snow and ice (15) as ocean.
IGBP_SURFACES = {"ocean": [0, 15], "soil": [7, 16], "vegetation": [*range(1, 7), *range(8, 15)]}
BUILT_IN_COVER = ("modis-2008", "modis-2019", "random")
BUILT_IN_SPECTRA = ("ocean", "soil", "vegetation", "cloud")
OPTIONAL = ["phase_angle_deg", "land_cover_layer", "land_cover_ordering", "spectra_columns"]
OPTIONAL += ["ice_caps_deg", "blur_deg", "visit_offsets"]
RANDOM_CLOUD_KEYS = ["cover", "memory_days", "wind_deg_per_day", "belts", "belts_follow_star"]
RANDOM_CLOUD_KEYS += ["land_preference"]
CLOUD_FILE_KEYS = ["variable", "snow", "snow_spectrum", "equinox_day"]
PAPER_BANDS = [[(40 + 5 * n) / 100, (45 + 5 * n) / 100] for n in range(10)]


def simulation_recipe(key: str, paper: Config, entry: Config) -> Config:
    """Return the checked settings of the simulation at ``key`` in the config.

    A ``land_cover`` of None means the Earth's map from whichever ``inputs`` the run uses.
    """
    orbit = plain_orbit("cloudless", paper["orbit"]) | plain_orbit(key, entry.get("orbit", {}))
    distance = orbit.pop("semi_major_axis_au", None)
    orbit["orbital_period_days"], distance = by_keplers_law(entry, orbit, distance)
    edges: list[float] = (paper | entry)["band_edges_um"]
    classes = entry.get("classes", IGBP_SURFACES)
    shared = "times", "true_nside", "noise", "seed"
    recipe: Config = {name: entry.get(name, paper[name]) for name in shared}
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
    if "assumed_inclination_deg" in entry:
        recipe["assumed_orbit"] = {"inclination_deg": entry["assumed_inclination_deg"]}
        recipe |= split_uncertainties(recipe["assumed_orbit"])
    if entry.get("hide_spin"):
        recipe["hide_spin"] = True
    for name in ("clouds", "air", "atmosphere", "glint"):
        if entry.get(name, False) is not False:
            recipe[name] = {} if entry[name] is True else dict(entry[name])
    if recipe.get("clouds", {}).get("cover") == 0:
        del recipe["clouds"]
    clouds = recipe.get("clouds", {})
    optical = sorted(set(clouds) & {"albedo", "brightening", "spectrum"})
    for name in ["spectrum"] * ("clouds" in recipe) + ["snow_spectrum"] * ("file" in clouds):
        recipe["spectra"][f"clouds.{name}"] = clouds.pop(name, "cloud")
    if "glint" in recipe:
        surface = "ocean" if "ocean" in classes else next(iter(classes))
        recipe["glint"].setdefault("surface", surface)
    recipe |= observing_keys(key, entry, distance)
    stray = sorted(set(clouds) & set(RANDOM_CLOUD_KEYS if "file" in clouds else CLOUD_FILE_KEYS))
    members = [member for group in classes.values() for member in set(group)]
    twice = sorted({member for member in members if members.count(member) > 1})
    unused = sorted(set(entry.get("spectra", {})) - set(classes))
    lacking = [n for n in classes if n not in (*entry.get("spectra", {}), *BUILT_IN_SPECTRA)]
    unread = [n for n in entry.get("spectra_columns", {}) if n not in entry.get("spectra", {})]
    bands = recipe["bands_um"]
    unordered = any(low > high for low, high in bands) or len(set(map(sum, bands))) < len(bands)
    both = "bands_um" in entry and "band_edges_um" in entry
    bad_fill = recipe["fill"] not in (None, *classes)
    bad_glint = "glint" in recipe and recipe["glint"]["surface"] not in classes
    faults = {
        f"classes: {twice} are in two surfaces. Keep each class in one.": twice,
        f"spectra: {unused} are not among the surfaces {list(classes)}. Add classes.": unused,
        f"spectra: {lacking} have no spectrum. Name a file for each.": lacking,
        f"spectra_columns: {unread} have no file under spectra. Name one for each.": unread,
        f"fill: must be one of the surfaces {list(classes)}.": bad_fill,
        "bands_um: is given with band_edges_um. Keep one.": both,
        "band_edges_um, bands_um: each band needs rising edges and a distinct centre.": unordered,
        f"glint.surface: must be one of the surfaces {list(classes)}.": bad_glint,
        f"clouds: {stray} are only for clouds {'without' if 'file' in clouds else 'from'} a file. "
        "Remove them.": stray,
        "air: is given with atmosphere, which includes Rayleigh scattering. Remove air.": (
            "air" in recipe and "atmosphere" in recipe
        ),
        f"clouds: {optical} have no effect with atmosphere, which computes the cloud's brightness. "
        "Remove them.": optical and "atmosphere" in recipe,
    } | observing_faults(recipe, entry)
    if found := [text for text, applies in faults.items() if applies]:
        error = config_error(*(f"{key}.{text}" for text in found))
        raise Unobservable(*error.args) if set(found) <= set(TOO_LONG) else error
    return recipe
