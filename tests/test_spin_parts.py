"""The spin's geometry, likelihood and periodogram, each against a literal version."""

from dataclasses import replace

import healpy as hp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import null_space
from scipy.stats import multivariate_normal

import oracle
from exounmix.forward.geometry import Orbit, Spin
from exounmix.forward.light import Light
from exounmix.gp.kalman import GaussianProcess, KalmanCovariance, Term
from exounmix.gp.trends import trend_curves
from exounmix.spin.harmonics import Harmonics
from exounmix.spin.likelihood import NoiseModel, SpinLikelihood
from exounmix.spin.periodogram import periodogram
from exounmix.spin.posterior import peaks_of
from exounmix.spin.scan import scan_grid
from exounmix.spin.settings import SEARCH
from exounmix.spin.space import Space
from exounmix.spin.verdict import radius_deg
from exounmix.spin.white_noise import band_groups, white_noise_log_evidence
from support import distance
from test_weather import dense, random_weather

SPINS = st.builds(Spin, st.floats(0.3, 10), st.floats(0, 180), st.floats(0, 360))
ORBIT, DEGREE = Orbit(inclination_deg=50, orbital_period_days=40), 5
FREE = Space(None, None, None, span=30, orbital_period=40)
PIXELS = np.array(hp.pix2vec(8, np.arange(768)))
POWER = [(2 * n + 1) / (n + 1) ** 2 for n in range(DEGREE + 1)]
MAP = np.polynomial.legendre.legval(PIXELS.T @ PIXELS, POWER)


def fixed_covariance(days, spin, lengths):
    """W C Wᵀ, with a mean variance of one for instants."""
    orbit = 50, *spin[1:], 40, spin.spin_period_days
    sharp, W = oracle.kernel(8, days, *orbit), oracle.exposed_kernel(8, days, lengths, 20, *orbit)
    return W @ MAP @ W.T / np.mean(np.sum(sharp @ MAP * sharp, axis=1))


@given(SPINS, st.floats(0, 0.8))
def test_a_spin_turns_the_sky_into_the_orbits_geometry(spin, eccentricity):
    orbit, days = replace(ORBIT, eccentricity=eccentricity, **spin._asdict()), np.arange(9.0) * 4.3
    found, expected = orbit.in_orbital_frame(days).turned(spin.frames(days)), orbit.geometry(days)
    np.testing.assert_allclose(found.observer, expected.observer, atol=1e-9)
    np.testing.assert_allclose(found.star, expected.star, atol=1e-9)
    np.testing.assert_allclose(spin.frames(days) @ spin.axis, [[0, 0, 1]] * 9, atol=1e-9)


@given(SPINS, st.sampled_from([0, 0.12]))
def test_the_harmonics_have_the_covariance_of_a_random_map(spin, longest):
    days, lengths = np.linspace(0, 30, 25), np.linspace(0, longest, 25)
    curves = Harmonics(Light(days, ORBIT.in_orbital_frame(days), lengths), DEGREE).curves(spin)
    assert distance(curves @ curves.T, fixed_covariance(days, spin, lengths)) < 0.005


@given(SPINS, st.sampled_from([(None, None), (60, None), (None, 60)]), st.integers(0, 99))
def test_a_step_between_spins_can_be_undone(spin, known, seed):
    space = Space(None, *known, span=30, orbital_period=40)
    start = space.within(spin._replace(obliquity_deg=np.clip(spin.obliquity_deg, 30, 150)))
    step = np.random.default_rng(seed).uniform(-0.4, 0.4, space.size)
    np.testing.assert_allclose(space.step(start, space.moved(start, step)), step, atol=1e-7)


@given(SPINS, SPINS, st.integers(0, 10**6), st.integers(1, 2))
def test_the_likelihood_is_that_of_the_dense_covariance(first, second, seed, laws):
    random = np.random.default_rng(seed)
    weather, flux = random_weather(random, 40, 8), random.normal(size=(40, 8))
    colours, present, days = (
        random.normal(size=(laws, 2, 8)),
        random.random((40, 8)) < 0.7,
        weather.days,
    )
    terms = weather.terms | {"surface": Term(np.vstack(colours), np.zeros((40, 1)), 0)}
    noise = NoiseModel(
        KalmanCovariance(present / 0.3, GaussianProcess(days, terms)), flux, colours, True, 0
    )
    harmonics = Harmonics(Light(days, ORBIT.in_orbital_frame(days)), DEGREE)

    def literal(spin):
        curves = harmonics.curves(spin), harmonics.glint.curves(spin)
        design = sum(np.kron(c, own.T) for c, own in zip(curves, colours, strict=False))
        matrix = dense(weather) + 0.3 * np.eye(320) + design @ design.T
        kept = np.ix_(present.ravel(), present.ravel())
        return multivariate_normal(cov=matrix[kept]).logpdf(flux[present])

    likelihood = SpinLikelihood(harmonics, noise, FREE)
    expected = literal(first) - literal(second)
    assert likelihood(first) - likelihood(second) == pytest.approx(expected, abs=1e-6)


def test_the_periodogram_is_a_fit_at_each_frequency():
    random = np.random.default_rng(1)
    days, flux = np.sort(random.uniform(0, 30, 90)), random.normal(size=(90, 3))
    sky, weight = (
        Light(days, ORBIT.in_orbital_frame(days)),
        np.tile(random.uniform(0.5, 2, (90, 1)), 3),
    )
    (group,) = groups = band_groups(flux, weight, sky)
    uniform, fast = (
        sky.uniform,
        null_space(trend_curves(sky, group.root * sky.uniform).T),
    )
    found = periodogram(groups, days, uniform, FREE)
    for index in (0, 7, 333, len(found.frequency) - 1):
        rates = np.add.outer(found.frequency[index] * np.arange(-3, 4), np.arange(-2, 3) / 40)
        shape = group.root * uniform / np.sqrt(35 * np.mean(uniform**2))
        prior = np.cos(2 * np.pi * np.subtract.outer(days, days)[..., None] * rates.ravel())
        features, values = np.outer(shape, shape) * prior.sum(axis=2), fast.T @ group.values
        matrix = fast.T @ (np.eye(90) + found.signal**2 * features) @ fast
        left = np.linalg.slogdet(values.T @ np.linalg.solve(matrix, values))[1]
        expected = -45 * left - 1.5 * np.linalg.slogdet(matrix)[1]
        assert found.evidence[index] == pytest.approx(expected, abs=1e-6)
    assert found.signal == min(SEARCH.signals)  # there is only noise


@pytest.mark.parametrize("filled", [1, 0.6])
def test_the_scan_lists_the_peaks_of_spins_tried_one_by_one(filled):
    random, grid = np.random.default_rng(3), np.linspace(0.7, 1, 45)
    days, flux = np.sort(random.uniform(0, 30, 200)), random.normal(size=(200, 4))
    sky = Light(days, ORBIT.in_orbital_frame(days), random.uniform(0, 0.3, 200))
    harmonics, axes = Harmonics(sky, DEGREE), FREE.axes()[::40]
    groups = band_groups(flux, 1.0 * (random.random(flux.shape) < filled), sky)
    peaks = []
    for axis in axes:
        spins = [axis._replace(spin_period_days=1 / frequency) for frequency in grid]
        logs = [white_noise_log_evidence(groups, harmonics.curves(spin)) for spin in spins]
        for n, spin in enumerate(spins):
            peaks += [(-logs[n], spin)] * bool(logs[n] == max(logs[max(n - 1, 0) : n + 2]))
    assert scan_grid(groups, harmonics, axes, [grid]) == [spin for _, spin in sorted(peaks)]


def likelihood_in(space, true):
    random = np.random.default_rng(2)
    days = np.sort(random.uniform(0, 30, 150))
    harmonics, colours = (
        Harmonics(Light(days, ORBIT.in_orbital_frame(days)), DEGREE),
        np.array([[12.0]]),
    )
    flux = harmonics.curves(true) @ random.normal(size=(36, 1)) * 12 + random.normal(size=(150, 1))
    white = KalmanCovariance(
        np.ones((150, 1)), GaussianProcess(days, {"": Term(colours, np.zeros((150, 1)), 0)})
    )
    return SpinLikelihood(harmonics, NoiseModel(white, flux, colours[None], False, 0), space)


def test_the_posterior_has_the_moments_of_a_fine_grid():
    true = Spin(1.3, 60, 100)
    likelihood = likelihood_in(Space((1.3, 1.3), None, 100, 30, 40), true)
    (peak,), tempering = peaks_of(likelihood, [likelihood.local_maximum(true)])
    tilts = np.linspace(20, 100, 400)
    logs = np.array([likelihood(Spin(1.3, tilt, 100)) for tilt in tilts]) / tempering
    weights = np.exp(logs - logs.max()) * np.sin(np.radians(tilts))
    spread = np.sqrt(np.cov(tilts, aweights=weights, ddof=0))
    assert abs(peak.spin.obliquity_deg - np.average(tilts, weights=weights)) < 0.3 * spread
    assert np.degrees(np.sqrt(peak.covariance.item())) == pytest.approx(spread, rel=0.2)


@pytest.mark.parametrize("periods", [(1.3, 1.300001), (1.3, 1.302), (1.298, 1.3)])
def test_a_range_of_days_cuts_the_posterior_as_it_does_a_fine_grid(periods):
    true, space = Spin(1.3, 60, 100), Space(periods, 60, 100, 30, 40)
    likelihood = likelihood_in(space, true)
    (peak,), tempering = peaks_of(likelihood, [likelihood.local_maximum(true)])
    spins = [Spin(period, 60, 100) for period in np.linspace(*periods, 200)]
    steps = np.ravel([space.step(peak.spin, spin) for spin in spins])
    logs = [likelihood(spin) / tempering + space.log_prior(spin) - peak.log_mass for spin in spins]
    assert np.mean(np.exp(logs)) * np.ptp(steps) == pytest.approx(1, rel=0.3)
    spread = np.sqrt(np.cov(steps, aweights=np.exp(logs), ddof=0))
    assert np.sqrt(peak.covariance.item()) == pytest.approx(spread, rel=0.3)


class Flat:
    """Data that say nothing of the axis, though their curvature suggests a peak of this width."""

    def __init__(self, tilt, phase, width):
        self.space, self.width = Space((1, 1), tilt, phase, span=30, orbital_period=40), width

    def __call__(self, spin):
        return 0

    def curvature(self, spin):
        return np.eye(self.space.size) / self.width**2, 1


@pytest.mark.parametrize(
    ("tilt", "phase", "area"), [(None, None, 4 * np.pi), (None, 10, 2), (60, None, 2 * np.pi)]
)
def test_a_broad_peak_counts_each_axis_once(tilt, phase, area):
    """Else it gains odds from nowhere, and shrinks to a point at the opposite axis."""
    flat = Flat(tilt, phase, 1.5)
    (peak,), _ = peaks_of(flat, [Spin(1, 60, 10)])
    assert np.exp(peak.log_mass - flat.space.log_prior(Spin(1, 90, 10))) == pytest.approx(
        area, rel=0.3
    )
    assert radius_deg(peak, flat.space) > SEARCH.widest_radius_deg


def test_a_peak_far_wider_than_the_sphere_places_no_axis():
    flat = Flat(None, None, 1e3)
    (peak,), _ = peaks_of(flat, [Spin(1, 60, 10)])
    assert radius_deg(peak, flat.space) == 180
