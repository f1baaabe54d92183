"""Catch a star, a planet or a telescope that cannot exist, which usually means a slip of unit."""

import math
from collections.abc import Iterator
from itertools import pairwise

from exounmix.plan.settings import Config, config_error

# Each key has its possible range, and the likely slip.
RANGES = {
    "star.distance_pc": (1.29, 1e4, "No star is within 1.3 pc. Is it a parallax, or in kpc or au?"),
    "star.mass_suns": (0.01, 150, "Is it in kg, or a logarithm?"),
    "star.luminosity_suns": (1e-6, 1e7, "Is it in watts?"),
    "radius_earths": (0.15, 30, "Is it in km, or in Jupiter's or the Sun's radii?"),
    "telescope.diameter_m": (0.1, 100, "Is it in cm?"),
    "telescope.inner_working_angle": (0.5, 20, "It is in λ/D. Is yours in arcseconds or mas?"),
    "telescope.outer_working_angle": (2, 300, "It is in λ/D. Is yours in arcseconds or mas?"),
    "orbit.semi_major_axis_au": (0.003, 1e3, "Is it in km or m?"),
    "orbit.orbital_period_days": (0.15, 1e6, "Is it in years or seconds?"),
    "orbit.spin_period_days": (0.05, 1e4, "Is it in seconds?"),
    "star.exozodis": (0, 1e5, "It is in multiples of the Solar System's dust."),
    "telescope.dark_current": (0, 10, "It is in counts per second in each pixel."),
}
ABSURD = 1e6  # A value that is this many times outside its range is refused.
SUN_KELVIN = 5772
# These are the main sequence's temperatures, and its luminosities in Suns.
DWARFS = {2000: 1e-4, 2800: 1e-3, 3400: 0.015, 3900: 0.07, 4400: 0.17, 5200: 0.45, SUN_KELVIN: 1}
DWARFS |= {6500: 3.5, 7200: 7, 9700: 38, 50_000: 1e6}
TOO_FAINT = 3  # A star is not this many times fainter than the main sequence.


def implausible(place: str, entry: Config) -> Iterator[tuple[str, float, str]]:
    """Yield each doubtful key, with its value and the reason. An absurd one is refused."""
    for key, (low, high, slip) in RANGES.items():
        *block, name = key.split(".")
        value = (entry.get(block[0], {}) if block else entry).get(name)
        value = value["mean"] if isinstance(value, dict) else value
        if isinstance(value, int | float) and value and not low <= value <= high:
            if not low / ABSURD < value < high * ABSURD:
                raise config_error(f"{place}.{key}: is {value:g}, which cannot be. {slip}")
            yield key, value, f"It should be {low:g} to {high:g}. {slip}"
    star = entry.get("star", {})
    if "luminosity_suns" in star:
        kelvin, mass = star.get("temperature_k"), star.get("mass_suns")
        usual = [dwarf_luminosity(kelvin)] if kelvin else [mass**4.5] if mass else []
        if any(star["luminosity_suns"] < one / TOO_FAINT for one in usual):
            slip = "It is too low for the star's temperature or mass. Is it a logarithm?"
            yield "star.luminosity_suns", star["luminosity_suns"], slip
    elif abs(star.get("temperature_k", SUN_KELVIN) / SUN_KELVIN - 1) > 0.02:
        taken = "the main sequence's" if completed(star) != star else "the Sun's"
        reason = f"Without luminosity_suns, {taken} is used."
        yield "star.temperature_k", star["temperature_k"], reason


def completed(star: Config) -> Config:
    """Give a star that has no luminosity the main sequence's, unless it is much like the Sun."""
    kelvin = star.get("temperature_k", SUN_KELVIN)
    is_solar = abs(kelvin / SUN_KELVIN - 1) <= 0.1
    return star if is_solar else {"luminosity_suns": dwarf_luminosity(kelvin)} | star


def dwarf_luminosity(kelvin: float) -> float:
    """Interpolate the luminosity of the main sequence, as a power of the temperature."""
    cool, hot = next(pair for pair in pairwise(DWARFS) if kelvin <= pair[1])
    return DWARFS[cool] * (DWARFS[hot] / DWARFS[cool]) ** math.log(kelvin / cool, hot / cool)


def summarised(place: str, doubts: list[tuple[str, str, float, str]]) -> list[str]:
    """Word one warning for each kind of doubt. Each doubt starts with the name of its row."""
    kinds: dict[tuple[str, str], dict[str, float]] = {}
    for row, key, value, reason in doubts:
        kinds.setdefault((key, reason), {}).setdefault(row, value)
    found = []
    for (key, reason), rows in kinds.items():
        (row, value), more = next(iter(rows.items())), len(rows) - 1
        where = f" in row {row!r}" * bool(row) + f", and likewise in {more} more" * bool(more)
        found.append(f"Warning: {place}: {key} is {value:g}{where}. {reason}")
    return found
