"""One chain of the No-U-Turn sampler, from nutpie."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.linalg import helmert

from exounmix.forward.harmonics import degrees_to
from exounmix.sampling.blink import skies_of
from exounmix.sampling.density import Model, evaluated
from exounmix.sampling.likelihood import Likelihood
from exounmix.sampling.prior import DEGREE, FORWARD, GLINT, PRIORS, colour_covariance

with warnings.catch_warnings(action="ignore", category=FutureWarning):  # of ArviZ's next release
    from nutpie import sample
    from nutpie.compiled_pyfunc import from_pyfunc

START = 0.3  # of the prior's spread
STATISTICS = {"diverging": "diverging", "energy": "energy", "n_steps": "n_steps", "logp": "lp"}


class Chain(NamedTuple):
    """For each draw: its fields (surface × harmonic), and its spectra over the mean one.

    ``normals`` are what ``Priors.at`` takes, and ``statistics`` the sampler's, by ArviZ's names.
    """

    fields: np.ndarray
    ratios: np.ndarray
    normals: np.ndarray
    statistics: dict[str, np.ndarray]


def model_of(likelihood: Likelihood, harmonics: np.ndarray, components: int) -> Model:
    """``harmonics`` are on the grid of the likelihood's modes."""
    blink = likelihood.blink
    return Model(
        np.ascontiguousarray(helmert(components).T, "f4"),
        np.log(degrees_to(DEGREE) + 1.0),
        harmonics,
        np.vstack([likelihood.modes, blink.modes], dtype="f4"),
        np.ascontiguousarray(
            likelihood.gram.swapaxes(0, 1).reshape(len(likelihood.modes), -1), "f4"
        ),
        np.ascontiguousarray(likelihood.overlaps),
        np.linalg.inv(colour_covariance(likelihood.knots)),
        np.array(PRIORS),
        np.ascontiguousarray(blink.gram, "f4"),
        np.ascontiguousarray(blink.overlaps),
        np.ascontiguousarray(blink.cross, "f4"),
    )


def dimensions(model: Model) -> int:
    """The length of the point that the density takes."""
    components, fields = model.contrasts.shape
    return 3 + fields * len(model.log_degree) + components * len(model.overlaps)


def run_chain(model: Model, warmup: int, draws: int, seed: int) -> Chain:
    """The same seed gives the same draws."""
    size = dimensions(model)
    evaluated(np.zeros(size), model)  # compile here, and not in the sampler's thread
    density = from_pyfunc(
        size,
        lambda: lambda point: evaluated(point, model)[:2],
        lambda *_: lambda point: {"point": point.copy()},
        [np.dtype(float)],
        [(size,)],
        ["point"],
        make_initial_point_fn=lambda key: np.random.default_rng(key).normal(0, START, size),
    )
    trace = sample(
        density,
        tune=warmup,
        draws=draws,
        chains=1,
        seed=seed,
        save_warmup=False,
        progress_bar=False,
    )
    if "posterior" not in trace or trace.posterior.sizes["draw"] < draws:
        raise KeyboardInterrupt  # nutpie catches it, and returns what it has
    points = trace.posterior.point.values[0]
    fields, ratios = zip(*(evaluated(point, model)[2:] for point in points), strict=True)
    return Chain(
        model.contrasts @ np.array(fields),
        np.reshape(ratios, (draws, len(model.contrasts), -1)),
        points[:, :3],
        {name: trace.sample_stats[own].values[0] for own, name in STATISTICS.items()},
    )


def drawn_glint(model: Model, maps: np.ndarray, ratios: np.ndarray, seed: int) -> list[np.ndarray]:
    """For each draw, what the density integrates out: its sky, and its surfaces' two strengths.

    Last comes the S/N with which each surface would blink at a strength of one.
    """
    random, matt, found = np.random.default_rng(seed), model.overlaps.shape[1], []
    blink = model.blink_gram, model.blink_overlaps, model.blink_cross
    for amounts, ratio in zip(maps @ model.modes.T, ratios, strict=True):
        table, own = ((ratio - 1).T @ amounts[:, :matt]).astype("f4"), amounts[:, matt:].copy()
        skies = skies_of(own, table.reshape(1, -1), *blink)
        sky = np.argmax(skies.heights + random.gumbel(size=len(skies.heights)))
        drawn = skies.means[sky] + random.normal(size=skies.means.shape[1]) @ skies.roots[sky]
        squares = np.sum(own * skies.pushed[sky, : len(own), : own.shape[1]], axis=1).clip(0)
        glint, forward = drawn.reshape(2, -1)
        found.append((sky, GLINT * glint, FORWARD * forward, np.sqrt(squares) / GLINT))
    return list(map(np.array, zip(*found, strict=True)))
