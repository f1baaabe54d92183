"""Read a catalogue of stars as it is published, and complete or leave out the incomplete ones."""

import re
from pathlib import Path
from typing import Any

import astropy.units as u
import numpy as np
import pandas as pd

from exounmix.errors import InputError
from exounmix.forward.star import SUN_KELVIN
from exounmix.ingest.tables.cells import check_cells, names_in, to_numbers
from exounmix.ingest.tables.headings import named, parsed, plain_name, split
from exounmix.ingest.tables.reader import Table, read_table

# Each key of `columns` has its unit, and the headings by which it is recognised.
HEADINGS = {
    "distance_pc": (u.pc, r"(s[ty] |star\.)?(d|dist|distance)( pc)?"),
    "parallax_mas": (u.mas, r"(s[ty] )?(plx|parallax)( mas| value)?"),
    "temperature_k": (u.K, r"(st |star\.)?(t ?eff|temperature)( k| st| gspphot)?"),
    "luminosity_suns": (u.Lsun, r"(star\.)?(lum|luminosity|l ?st(ar)?)( l?suns?| flame)?"),
    "log_luminosity": (u.dex(u.Lsun), r"log(10)? ?(l|lum|luminosity)|st lum"),
    "radius_suns": (u.Rsun, r"(st )?(rad|radius|r ?st(ar)?)( r?suns?| flame)?"),
    "mass_suns": (u.Msun, r"(st |star\.)?(mass|m ?st(ar)?)( m?suns?| flame)?"),
}
NAMES = "star name", "name", "star", "hostname", "main id", "designation", "source id", "id", "hip"
NEEDED = ["distance_pc", "temperature_k", "luminosity_suns", "mass_suns"]
NEAREST_PC, KELVINS = 1.29, (2000, 50_000)


def catalogue(path: str | None, columns: dict[str, str], cuts: dict[str, list]) -> dict[str, Any]:
    """Return the ``stars`` within the cuts, ``notes`` on the incomplete ones, and their ``origin``.

    Without a ``path``, the stars are those of a simulated neighbourhood.
    """
    stars, notes = _completed(_read(path, columns) if path else _neighbourhood())
    for key, (low, high) in cuts.items():
        stars = stars[~((stars[key] < low) | (stars[key] > high))]
    lacking, twice = stars[NEEDED].isna(), stars.index.duplicated()
    notes = {name: notes[name] for name in stars.index if name in notes}
    notes |= dict.fromkeys(stars.index[twice], "It is listed twice. Its first full row is used.")
    stars = stars[~lacking.any(axis=1).to_numpy()]
    for name, row in lacking[~lacking.index.isin(stars.index)].iterrows():
        notes[name] = f"It is left out, as it has no possible {row.idxmax()}."
    origin = Path(path).name if path else "a SIMULATED neighbourhood"
    if stars.empty:
        raise InputError(
            f"{origin}: no star within the cuts has a distance, and two of a temperature, a "
            "luminosity and a radius. Widen the cuts, or name its columns under columns."
        )
    kept = stars.loc[~stars.index.duplicated(), NEEDED].to_dict("index")
    return {"stars": kept, "notes": notes, "origin": origin}


def _read(path: str, columns: dict[str, str]) -> pd.DataFrame:
    """Return the known quantities in their units, indexed by the stars' names."""

    def is_distance(heading: str) -> bool:
        patterns = (pattern for _, pattern in list(HEADINGS.values())[:2])
        given = plain_name(heading) in map(plain_name, columns.values())
        return given or any(re.fullmatch(one, plain_name(heading)) for one in patterns)

    table = read_table(path, is_distance, "the distance or the parallax (or give columns)", True)
    chosen = {key: named(path, table.cells, one, f"columns.{key}") for key, one in columns.items()}
    free = {plain_name(one): one for one in table.cells if one not in chosen.values()}
    stars = pd.DataFrame(np.nan, table.cells.index, list(HEADINGS))
    for key, (_, pattern) in HEADINGS.items():
        found = [heading for name, heading in free.items() if re.fullmatch(pattern, name)]
        found = [chosen[key]] if key in chosen else found
        if len(found) > 1:
            raise InputError(f"{path}: {found} could all be {key}. Name one under columns.{key}.")
        stars[key] = _values(table, found[0], key) if found else np.nan
    _check_units(path, stars)
    label = chosen.get("name") or next((free[one] for one in NAMES if one in free), None)
    places = [f"{table.cells.index.name} {number}" for number in stars.index]
    return stars.set_axis(list(names_in(table.cells, label, places)))


def _values(table: Table, heading: str, key: str) -> np.ndarray:
    """Convert a column from the unit in its heading to that of its key."""
    values = to_numbers(table.path, table.cells[[heading]], table.separator)[heading]
    stated, unit = split(heading)[1], HEADINGS[key][0]
    if key == "luminosity_suns" and not re.match(r"log|dex", stated):
        problem = "is negative. Name a column of logarithms under columns.log_luminosity."
        check_cells(table.path, table.cells[heading], values < 0, problem)
    if parsed(stated) in (None, u.dex) and re.search(r"^$|sol|sun|^log|^dex", stated.lower()):
        logarithms = stated.lower().startswith(("log", "dex")) and key != "log_luminosity"
        return np.asarray(10**values if logarithms else values)
    try:
        # A logarithm's heading may give the unit of what it is the logarithm of.
        given = unit if parsed(stated) == u.Lsun and key == "log_luminosity" else parsed(stated)
        return u.Unit(given).to(unit, values.to_numpy())
    except (TypeError, u.UnitsError):
        problem = f"the unit of '{heading}' does not suit {key}"
        raise InputError(f"{table.path}: {problem}. Give it in {unit}, or correct it.") from None


def _check_units(path: str, stars: pd.DataFrame) -> None:
    """Refuse a catalogue whose typical star is impossible, which shows a slip of unit."""
    radiated = stars.radius_suns**2 * (stars.temperature_k / SUN_KELVIN) ** 4
    ratios = (stars.luminosity_suns.fillna(10**stars.log_luminosity) / radiated).dropna()
    faults = {
        "distances are under that of the nearest star": stars.distance_pc.dropna() < NEAREST_PC,
        "parallaxes look like arcseconds, not mas": stars.parallax_mas.dropna() < 1,
        "masses are not those of stars, in Suns": ~stars.mass_suns.dropna().between(0.05, 100),
        "luminosities do not fit their radii and temperatures": ~ratios.between(0.5, 2),
    }
    for fault, wrong in faults.items():
        if wrong.mean() > 0.5:
            cure = "Put each unit in its heading, as in 'dist [kpc]', or check columns."
            raise InputError(f"{path}: most of its {fault}. {cure}")


def _completed(stars: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Derive what is missing or impossible, and say for which stars that was done."""
    stars["luminosity_suns"] = stars.luminosity_suns.fillna(10**stars.log_luminosity)
    stars["temperature_k"] = stars.temperature_k.where(stars.temperature_k.between(*KELVINS))
    stars = stars.where(stars > 0)
    stars["distance_pc"] = stars.distance_pc.fillna(1e3 / stars.parallax_mas)
    notes, warmth = dict[str, str](), stars.temperature_k / SUN_KELVIN
    luminosity = stars.luminosity_suns.fillna(stars.radius_suns**2 * warmth**4)
    kelvin = SUN_KELVIN * (luminosity / stars.radius_suns**2) ** 0.25
    derived = {
        "luminosity_suns": (luminosity, "radius and temperature"),
        "temperature_k": (kelvin.where(kelvin.between(*KELVINS)), "radius and luminosity"),
        "mass_suns": (luminosity**0.25, "luminosity, as on the main sequence"),
    }
    for key, (values, source) in derived.items():
        for name in stars.index[stars[key].isna() & values.notna()]:
            notes[name] = f"{notes.get(name, '')} Its {key} is from its {source}.".strip()
        stars[key] = np.where(stars[key].isna(), values, stars[key])
    return stars, notes


def _neighbourhood() -> pd.DataFrame:
    """Simulate the main-sequence stars of 0.55–1.6 solar masses within 30 pc, at 0.022 per pc³."""
    volume, order = np.random.default_rng(0).random((2, round(0.022 * 4 / 3 * np.pi * 30**3)))
    mass = (0.55**-1.5 + order * (1.6**-1.5 - 0.55**-1.5)) ** (-1 / 1.5)
    values = 30 * np.cbrt(volume), SUN_KELVIN * mass**0.6, mass**4.5, mass
    stars = pd.DataFrame(dict(zip(NEEDED, values, strict=True))).reindex(columns=list(HEADINGS))
    return stars.set_axis([f"simulated {number}" for number in 1 + stars.index])
