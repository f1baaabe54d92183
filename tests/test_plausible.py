"""Before any fit, a light curve is tested against what reflected light must look like."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracle
from exounmix.errors import InputError
from exounmix.extensions.given_geometry import checked
from exounmix.fitting.plausible import check_reflected, warning_about_bands, warning_about_orbit
from exounmix.ingest.light_curves.entry import read_entry
from exounmix.limits import Size
from exounmix.notebook import simulate
from support import ORBIT, SPECTRA, continents, planet_table

TILTED = ORBIT | {"inclination_deg": 65}
TABLE = planet_table(np.sort(np.random.default_rng(1).uniform(0, 120, 200)), TILTED)
FLUX = TABLE.drop(columns="time")
WHITE = 12 * 16**2 / 4


def entry(flux=FLUX, orbit=TILTED, days=TABLE.time, **keys):
    recipe = {"components": 2, "orbit": orbit} | keys
    return read_entry("b", recipe, flux.assign(time=days), None, Size(1, 1, 8, 512), 10**4)


def test_a_sound_light_curve_passes():
    assert "caution" not in checked(entry(flux_of_white_disc=WHITE), TILTED).attrs


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"inclination_deg": np.radians(65)}, "not radians"),
        ({"orbital_period_days": 120 / 365.25}, "near 120.*not years"),
        ({"orbital_period_days": 240}, "orbital_period_days near 120"),
        ({"epoch": 60}, "epoch about .60"),
    ],
)
def test_a_wrong_orbit_is_named_and_the_spin_is_not_blamed(change, cause):
    caution = checked(entry(orbit=TILTED | change), TILTED | change).caution
    assert re.search(f"contradicts the orbit.*{cause}", caution)
    assert "spin" not in caution


@pytest.mark.parametrize("flux", [FLUX + 30 * FLUX.max(), 25 - 2.5 * np.log10(FLUX.abs())])
def test_a_flat_phase_curve_points_to_the_fluxes(flux):
    assert "constant, such as starlight, or be logarithms" in warning_about_orbit(
        entry(flux), TILTED
    )


@pytest.mark.parametrize(
    ("flux", "white", "cause"),
    [
        (1 + 1e-12 * FLUX, None, "star's light"),
        (FLUX - FLUX.median(), None, "Put back the mean"),
        (FLUX - 0.999999 * FLUX.mean(), None, "Put back the mean"),
        (FLUX * 1e6, WHITE, "flux_of_white_disc"),
        (FLUX / 1e3, WHITE, "flux_of_white_disc"),
    ],
)
def test_what_no_planet_gives_is_refused(flux, white, cause):
    with pytest.raises(InputError, match=f"the DataFrame: .*{cause}"):
        check_reflected(entry(flux, **{"flux_of_white_disc": white} if white else {}))


@pytest.mark.parametrize("level", [FLUX.median(), FLUX.mean() / 100, FLUX.max(), FLUX.iloc[0]])
def test_bands_over_their_own_levels_give_relative_spectra(level):
    assert "only relative" in warning_about_bands(entry((FLUX / level).round(4)))


@given(
    seed=st.integers(0, 10**6),
    inclination=st.floats(0, 90),
    obliquity=st.floats(0, 180),
    span=st.sampled_from([3, 40, 300]),
    noise=st.sampled_from([0.01, 0.3, 3]),
    law=st.sampled_from([lambda a: 1, lambda a: 1 + 4 * (a / np.pi) ** 3, lambda a: np.exp(-a)]),
)
def test_any_real_planet_passes(seed, inclination, obliquity, span, noise, law):
    """By Lambert's law, a hazy one and the Moon's, with noise that makes many fluxes negative."""
    random = np.random.default_rng(seed)
    orbit = ORBIT | {"inclination_deg": inclination, "obliquity_deg": obliquity}
    days = random.uniform(0, 120) + np.sort(random.uniform(0, span, 150))
    angle = np.arccos(np.sin(np.radians(inclination)) * np.cos(2 * np.pi * days / 120))
    flux = oracle.kernel(8, days, *orbit.values()) @ continents(8).T @ SPECTRA
    flux *= np.reshape(law(angle), (-1, 1))
    flux += noise * flux.mean() * random.normal(size=flux.shape)
    table = pd.DataFrame(flux, columns=FLUX.columns)
    curve = entry(table, orbit, days, flux_of_white_disc=WHITE / 4)
    check_reflected(curve)
    assert warning_about_orbit(curve, orbit) is warning_about_bands(curve) is None


def test_a_faint_crescent_under_air_and_cloud_passes():
    curve = simulate(
        telescope={"diameter_m": 6},
        star={"distance_pc": 7},
        orbit={"inclination_deg": 85},
        visits={"count": 12, "days": 1, "exposure_hours": 3},
        clouds={"brightening": 5},
        air={"pressure_bar": 5},
        glint=True,
        true_nside=16,
    )[0]
    assert (curve.flux < 0).any()
    assert "caution" not in checked(curve, None).attrs
