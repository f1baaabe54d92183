"""The orbit's conventions, against the N-body code REBOUND."""

import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

from exounmix.curves import phase_of
from exounmix.errors import InputError
from exounmix.ingest.light_curves.observation import read_observation
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import shipped_settings
from support import ORBIT, planet_table

DAYS = np.linspace(0, 200, 25)
TABLE = planet_table(DAYS).assign(time=DAYS + 2461000)


def planned_orbit(**keys):
    config = {"observations": {"b": {"light_curve": "b.csv", "orbit": ORBIT | keys}}}
    return plan_datasets(shipped_settings(config))["b"].recipe["orbit"]


def integrated(inclination, eccentricity, omega, periastron):
    """Phase angles, distances, and the star's velocities, with z pointing away from us."""
    system = rebound.Simulation()
    system.add(m=(2 * np.pi / 120) ** 2)  # with G = 1, an orbit of 120 days has a = 1
    angles = {"inc": np.radians(inclination), "omega": np.radians(omega), "Omega": 1.0}
    system.add(m=1e-12, P=120, e=eccentricity, T=periastron, **angles)
    system.move_to_com()
    rows = []
    for day in DAYS:
        system.integrate(day)
        star, planet = system.particles
        distance = np.linalg.norm(planet.xyz)
        rows.append([np.degrees(np.arccos(planet.z / distance)), distance, star.vz, planet.f])
    return np.transpose(rows)


@given(
    st.integers(1, 89), st.sampled_from([0.05, 0.3, 0.8]), st.integers(0, 359), st.integers(-99, 99)
)
def test_a_fitted_orbit_gives_the_phases_and_distances(
    inclination, eccentricity, omega, periastron
):
    angle, distance, velocity, anomaly = integrated(inclination, eccentricity, omega, periastron)
    # The star's argument is the one in the usual formula for its radial velocity.
    star = (omega + 180) % 360
    curve = np.cos(anomaly + np.radians(star)) + eccentricity * np.cos(np.radians(star))
    assert np.corrcoef(velocity, curve)[0, 1] > 0.99999
    common = {"eccentricity": eccentricity, "time_of_periastron": 2461000 + periastron}
    for keys in (
        {"planet_argument_of_periastron_deg": omega, "inclination_deg": inclination},
        {"star_argument_of_periastron_deg": star, "inclination_deg": 180 - inclination},
    ):
        found = read_observation(TABLE, planned_orbit(**common, **keys))
        np.testing.assert_allclose(phase_of(found, None), angle, atol=1e-4)
        np.testing.assert_allclose(found.illumination, distance**-2, rtol=1e-5)


def test_a_simulation_takes_the_argument_too():
    config = {"simulations": {"b": {"orbit": {"planet_argument_of_periastron_deg": 130}}}}
    config["cloudless"] = {"orbit": {"star_argument_of_periastron_deg": 280}}
    datasets = plan_datasets(shipped_settings(config))
    phases = [
        datasets[name].recipe["orbit"]["periastron_phase_deg"] for name in ("b", "earth-2008")
    ]
    assert phases == [40, 10]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"periastron_phase_deg": 1, "star_argument_of_periastron_deg": 2}, "say the same thing"),
        ({"time_of_periastron": 5}, "Add planet_argument_of_periastron_deg"),
        ({"time_of_periastron": 5, "epoch": 5}, "both fix the phase"),
        (
            {"argument_of_periastron_deg": 5},
            "Did you mean star_argument|Did you mean planet_argument",
        ),
        ({"time_of_periastron": "soon", "periastron_phase_deg": 0}, "time_of_periastron 'soon'"),
    ],
)
def test_an_unclear_orbit_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        read_observation(TABLE, planned_orbit(**keys))
