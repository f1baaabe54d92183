"""An orbit as an orbit fit prints it, in the keys that the geometry takes."""

from exounmix.plan.settings import Config, config_error

# What each key exceeds the orbital phase of periastron by. The planet is at its fullest, and
# farthest from us, 90° after the node at which it recedes.
PERIASTRON_KEYS = {
    "periastron_phase_deg": 0,
    "planet_argument_of_periastron_deg": 90,
    "star_argument_of_periastron_deg": 270,
}
SPIN_KEYS = ("spin_period_days", "obliquity_deg", "equinox_phase_deg")
EARTH_RADIUS_AU = 6371.0 / 149_597_870.7
YEAR_DAYS = 365.242190402


def seeks_spin(orbit: Config) -> bool:
    """Whether a key of the spin is ``auto``, or a range."""
    return any(isinstance(orbit.get(name), str | list) for name in SPIN_KEYS)


def flux_of_white_disc(radius_earths: float, semi_major_axis_au: float) -> float:
    """Over the star's flux."""
    return (radius_earths * EARTH_RADIUS_AU / semi_major_axis_au) ** 2


def by_keplers_law(entry: Config, orbit: Config, distance_au: float | None) -> tuple[float, float]:
    """A simulation's year in days and its semi-major axis: whichever it lacks, from the other."""
    mass, year = entry.get("star", {}).get("mass_suns", 1), orbit["orbital_period_days"]
    if distance_au is None:
        return year, (mass * (year / YEAR_DAYS) ** 2) ** (1 / 3)
    if "orbital_period_days" in entry.get("orbit", {}):
        return year, distance_au
    return YEAR_DAYS * (distance_au**3 / mass) ** 0.5, distance_au


def plain_orbit(key: str, orbit: Config) -> Config:
    """With ``periastron_phase_deg`` for an argument of periastron. ``key`` is the entry's."""
    given = [name for name in PERIASTRON_KEYS if name in orbit]
    if len(given) > 1:
        raise config_error(f"{key}.orbit: {' and '.join(given)} say the same thing. Keep one.")
    if "time_of_periastron" in orbit and "epoch" in orbit:
        raise config_error(
            f"{key}.orbit: epoch and time_of_periastron both fix the phase. Keep one."
        )
    if "time_of_periastron" in orbit and not given:
        raise config_error(
            f"{key}.orbit.time_of_periastron: fixes the phase only with the place of periastron, "
            "even on a circular orbit. Add planet_argument_of_periastron_deg, as imaging fits "
            "print it, or star_argument_of_periastron_deg, as radial-velocity fits do."
        )
    if isinstance(period := orbit.get("spin_period_days"), list) and period[0] >= period[1]:
        raise config_error(f"{key}.orbit.spin_period_days: a range must run upward, as [0.5, 2].")
    plain = {name: value for name, value in orbit.items() if name not in given}
    for name in given:
        plain["periastron_phase_deg"] = orbit[name] - PERIASTRON_KEYS[name]
    return plain
