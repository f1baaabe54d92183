"""The opening of a study's summary: its yield, and its best stars."""

import json

import xarray as xr

from exounmix.evaluate.study import setting_text
from exounmix.evaluate.yields import AIMS, chances, middle_design, time_keys
from exounmix.report.entry_summary import Page, Section
from exounmix.report.tables import pooled, settings_columns, shortened, texts

BEST_STARS = 30


def yield_page(study: xr.Dataset) -> Page:
    """Tabulate the yield of each design, with and without a limit on the telescope's time."""
    goal = json.loads(study.goal)
    remarks = [
        f"{study.origin}.",
        "The table gives the expected number of planets, if all that can be seen are observed. "
        f"A fraction {study.occurrence:g} of the stars have such a planet, whose orbit is known.",
        f"A map needs a correlation of {goal['land_correlation']:g} with the true land.",
    ]
    table = _by_aim(study, study.expected_yield)
    if "limited_yield" not in study:
        return {"Expected yield": shortened(remarks, table)}
    keys = list(map(str, study.expected_yield.dims[1:]))
    table["Telescope days"] = texts("{:,.0f}", pooled(study.survey_days, keys)[0])
    limited = [
        "Each star gets whichever of the lengths tried, or none, makes the total highest. Each "
        "column spends all of the time on its own aim."
    ]
    page = {"Expected yield": shortened(remarks, table)}
    heading = f"Yield in {study.total_days:g} days of telescope time"
    page[heading] = shortened(limited, _by_aim(study, study.limited_yield))
    if "notes" in study.attrs:
        notes = json.loads(study.notes)
        page["The best stars"] = _best_stars(study, goal["share"])
        counted = [f"{len(notes)} of the catalogue's stars lack a value, or are listed twice."]
        for note in dict.fromkeys(notes.values()):
            stars = ", ".join(star for star in notes if notes[star] == note)
            counted.append(f"{note} That holds for {stars}.")
        page["Stars that are incomplete"] = counted, {}
    return page


def _by_aim(study: xr.Dataset, values: xr.DataArray) -> dict[str, list]:
    """Make a row for each design, and a column for each aim."""
    keys = [str(key) for key in values.dims if key != "aim"]
    columns = {AIMS[aim]: pooled(values.sel(aim=aim), keys)[0] for aim in AIMS}
    return settings_columns(study, keys) | {k: texts("{:.2f}", v) for k, v in columns.items()}


def _best_stars(study: xr.Dataset, share: float) -> Section:
    """Rank the stars by their summed chances, in the middle design."""
    own = middle_design(study)
    chance = chances(own).mean(["planet", *time_keys(own)]).sum("aim")
    own = own.sortby(-chance).isel(case=slice(BEST_STARS))
    ratio = own.signal_to_noise.median(["planet", *time_keys(own)])
    separation = 1e3 * own.luminosity_suns**0.5 / own.distance_pc
    table = {
        "Star": list(own.case.values),
        "Distance (pc)": texts("{:.1f}", own.distance_pc.values),
        "Luminosity (Suns)": texts("{:.2g}", own.luminosity_suns.values),
        "Separation (mas)": texts("{:.0f}", separation.values),
        "S/N": texts("{:.1f}", ratio.values),
    }
    table |= {f"{AIMS[a]} (days)": texts("{:.0f}", own.days_needed.sel(aim=a).values) for a in AIMS}
    fixed = {key: own[key].item() for key in study.skill.dims if key not in own.skill.dims}
    return [
        f"These are the best stars{' for ' * bool(fixed)}{setting_text(fixed)}. The separation is "
        "the planet's largest, and the S/N is the median for one exposure in one band.",
        f"The days are the least of the telescope's times tried that give a chance of {share:.0%}. "
        "A dash means that none did. study.nc has every star and design.",
    ], table
