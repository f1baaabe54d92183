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


def seeks_spin(orbit: Config) -> bool:
    """Whether a key of the spin is ``auto``, or a range."""
    return any(isinstance(orbit.get(name), str | list) for name in SPIN_KEYS)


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
