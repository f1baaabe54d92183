"""Convert orbital elements, as orbit fits report them, to those that the geometry takes."""

from exounmix.plan.settings import Config, config_error

# Subtracting these degrees from a key gives the orbital phase of periastron. Phase zero is superior
# conjunction, 90° after the node at which the planet recedes from the observer.
PERIASTRON_KEYS = {
    "periastron_phase_deg": 0,
    "planet_argument_of_periastron_deg": 90,
    "star_argument_of_periastron_deg": 270,
}
SPIN_KEYS = ("spin_period_days", "obliquity_deg", "equinox_phase_deg")
UNCERTAIN_KEYS = ("inclination_deg", "epoch", "time_of_periastron", "radius_earths")
EARTH_RADIUS_AU = 6371.0 / 149_597_870.7
YEAR_DAYS = 365.242190402


def seeks_spin(orbit: Config) -> bool:
    """Tell whether the rotation period or the spin axis is ``auto`` or a range."""
    return any(isinstance(orbit.get(name), str | list) for name in SPIN_KEYS)


def split_uncertainties(*blocks: Config) -> Config:
    """Replace each value ``{mean, sd}`` by its mean, in place, and return the recipe's key ``sd``.

    That key holds the standard deviations by name, and is left out if every value is exact.
    """
    found = {}
    for block in blocks:
        for name, value in block.items():
            if name in UNCERTAIN_KEYS and isinstance(value, dict):
                block[name], found[name] = value["mean"], value["sd"]
    return {"sd": found} if found else {}


def flux_of_white_disc(radius_earths: float, semi_major_axis_au: float) -> float:
    """Return (radius / semi-major axis)², the flux ratio of a face-on white Lambertian disc."""
    return (radius_earths * EARTH_RADIUS_AU / semi_major_axis_au) ** 2


def by_keplers_law(entry: Config, orbit: Config, distance_au: float | None) -> tuple[float, float]:
    """Return the orbital period in days and the semi-major axis in au, by Kepler's third law."""
    mass, year = entry.get("star", {}).get("mass_suns", 1), orbit["orbital_period_days"]
    if distance_au is None:
        return year, (mass * (year / YEAR_DAYS) ** 2) ** (1 / 3)
    if "orbital_period_days" in entry.get("orbit", {}):
        return year, distance_au
    return YEAR_DAYS * (distance_au**3 / mass) ** 0.5, distance_au


def plain_orbit(key: str, orbit: Config) -> Config:
    """Replace an argument of periastron by ``periastron_phase_deg``. ``key`` names the entry."""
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
