"""The random planets of a study, and their orbits around the stars of a catalogue."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from exounmix.plan.orbits import YEAR_DAYS
from exounmix.plan.settings import Config, merged


@dataclass(frozen=True)
class Planets:
    """The ``count`` planets that every design observes. ``draw`` has the ranges of some keys."""

    count: int
    draw: Config

    def entries(self, design: Config, star: Config) -> Iterator[Config]:
        """Yield the keys of each planet's simulation. ``star`` is empty without a catalogue."""
        for number in range(1, 1 + self.count):
            # Each key has its own random stream, so that no other key's draw moves it.
            keys = "inclination_deg", "obliquity_deg", "equinox_phase_deg", *self.draw
            stream = f"{design['seed']} {number}"
            uniform = {key: random.Random(f"{stream} {key}").random() for key in keys}
            if star:  # A few planets must stand for every inclination, so these are stratified.
                uniform["inclination_deg"] = (number - 0.5) / self.count
            orbit = {key: round(math.degrees(math.acos(uniform[key])), 2) for key in keys[:2]}
            orbit["equinox_phase_deg"] = round(360 * uniform["equinox_phase_deg"], 2)
            drawn = {key: a + (b - a) * uniform[key] for key, (a, b) in self.draw.items()}
            entry = changed(merged({"orbit": orbit}, design), star | drawn)
            # The first planet keeps the seed, so it equals a simulation with the same keys.
            yield entry | {"seed": entry["seed"] + number - 1}


def around(star: Config, mission_years: float) -> Config:
    """Return the keys that put a planet where it gets as much light as the Earth does.

    Its visits are spread over one orbit, or over a year of shorter orbits, within the mission.
    """
    distance_au = math.sqrt(star["luminosity_suns"])
    years = math.sqrt(distance_au**3 / star["mass_suns"])
    days = YEAR_DAYS * min(years * math.ceil(0.9 / years), mission_years)
    keys = {f"star.{name}": value for name, value in star.items()}
    return keys | {"orbit.semi_major_axis_au": distance_au, "duration_days": days}


def changed(entry: Config, changes: Config) -> Config:
    """Apply changes whose keys are dotted, such as ``telescope.diameter_m``."""
    for key, value in changes.items():
        nested = reduce(lambda inner, part: {part: inner}, key.split(".")[::-1], value)
        entry = merged(entry, nested)
    return entry
