"""Run one Markov chain with nutpie's No-U-Turn sampler (NUTS)."""

import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import helmert
from scipy.optimize import minimize

from exounmix.forward.harmonics import degrees_to
from exounmix.gp.maps import DEGREE, grid_harmonics
from exounmix.sampling.density import Model, log_density
from exounmix.sampling.glint_density import conditionals
from exounmix.sampling.likelihood import ReducedLikelihood
from exounmix.sampling.prior import FORWARD, GLINT, PRIORS, colour_covariance

# Importing nutpie imports ArviZ, which announces its next release with a warning.
with warnings.catch_warnings(action="ignore", category=FutureWarning):
    from nutpie import sample
    from nutpie.compiled_pyfunc import from_pyfunc

START = 0.3  # A chain's random point is within this fraction of the prior's standard deviation.
CLIMB_STEPS = 60  # The optimiser takes this many steps from there, in each of two climbs.
STATISTICS = {"diverging": "diverging", "energy": "energy", "n_steps": "n_steps", "logp": "lp"}


class Chain(NamedTuple):
    """The draws of one Markov chain.

    Attributes
    ----------
    fields : ndarray, shape (n_draws, n_components, n_harmonics)
        The Gaussian fields, which ``prior.fractions`` turns into maps.
    ratios : ndarray, shape (n_draws, n_components, n_knots)
        The spectra, divided by the planet's mean spectrum.
    normals : ndarray, shape (n_draws, 3)
        The hyperparameters, in the form that ``Priors.at`` takes.
    statistics : dict of ndarray
        The sampler's statistics, under ArviZ's names.
    last : ndarray, shape (n_dimensions,)
        The sampler's last point, from which the chain can be continued.
    """

    fields: np.ndarray
    ratios: np.ndarray
    normals: np.ndarray
    statistics: dict[str, np.ndarray]
    last: np.ndarray


def model_of(likelihood: ReducedLikelihood, components: int) -> Model:
    """Arrange the likelihood and the priors as the compiled density needs them."""
    glint = likelihood.glint
    return Model(
        np.ascontiguousarray(helmert(components).T, "f4"),
        np.log(degrees_to(DEGREE) + 1.0),
        grid_harmonics(),
        np.vstack([likelihood.modes, glint.modes], dtype="f4"),
        np.ascontiguousarray(
            likelihood.gram.swapaxes(0, 1).reshape(len(likelihood.modes), -1), "f4"
        ),
        np.ascontiguousarray(likelihood.overlaps),
        np.linalg.inv(colour_covariance(likelihood.knots)),
        np.array(PRIORS),
        np.ascontiguousarray(glint.gram, "f4"),
        np.ascontiguousarray(glint.overlaps),
        np.ascontiguousarray(glint.cross, "f4"),
    )


def dimensions(model: Model) -> int:
    """Return the number of parameters that the sampler moves."""
    components, fields = model.contrasts.shape
    return 3 + fields * len(model.log_degree) + components * len(model.overlaps)


def starting_point(model: Model, seed: int) -> np.ndarray:
    """Climb from a random point, first without the glint and then with it, and scatter the result.

    A strength of glint may have either sign. So a chain that met the glint first could settle on
    maps with land and sea exchanged along the glint's path, and never leave them.
    """
    random, names = np.random.default_rng(seed), ("glint_gram", "glint_overlaps", "glint_cross")
    lambertian = model._replace(**{name: 0 * getattr(model, name) for name in names})
    hyperparameters, rest = np.split(random.normal(0, START, dimensions(model)), [3])

    def cost(rest: np.ndarray, model: Model) -> tuple[float, np.ndarray]:
        value, gradient = log_density(np.append(hyperparameters, rest), model)[:2]
        return -value, -gradient[3:]

    for one in (lambertian, model):
        rest = minimize(cost, rest, (one,), "L-BFGS-B", True, options={"maxiter": CLIMB_STEPS}).x
    return np.append(hyperparameters, rest + random.normal(0, START / 3, len(rest)))


def run_chain(
    model: Model, warmup: int, draws: int, seed: int, start: np.ndarray | None = None
) -> Chain:
    """Tune the sampler for ``warmup`` steps and then draw. The same seed gives the same draws.

    To continue a chain, give its last point as the ``start``.
    """
    size = dimensions(model)
    log_density(np.zeros(size), model)  # This compiles it outside the sampler's thread.
    density = from_pyfunc(
        size,
        lambda: lambda point: log_density(point, model)[:2],
        lambda *_: lambda point: {"point": point.copy()},
        [np.dtype(float)],
        [(size,)],
        ["point"],
        make_initial_point_fn=partial(starting_point, model) if start is None else lambda _: start,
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
        raise KeyboardInterrupt  # nutpie catches an interrupt, and returns a short chain.
    points = trace.posterior.point.values[0]
    fields, ratios = zip(*(log_density(point, model)[2:] for point in points), strict=True)
    return Chain(
        model.contrasts @ np.array(fields),
        np.reshape(ratios, (draws, len(model.contrasts), -1)),
        points[:, :3],
        {name: trace.sample_stats[own].values[0] for own, name in STATISTICS.items()},
        points[-1],
    )


def draw_glint(model: Model, maps: np.ndarray, ratios: np.ndarray, seed: int) -> list[np.ndarray]:
    """Draw what the density integrates out, for each draw of the maps and the spectra.

    Returns
    -------
    list of ndarray
        The index of the wind and pressure in ``CONDITIONS``; each surface's strength of glint; its
        strength of forward scattering; and the S/N that its glint's rotational modulation would
        have at a strength of one.
    """
    random, count, found = np.random.default_rng(seed), model.overlaps.shape[1], []
    form = model.glint_gram, model.glint_overlaps, model.glint_cross
    for amounts, ratio in zip(maps @ model.modes.T, ratios, strict=True):
        table, own = ((ratio - 1).T @ amounts[:, :count]).astype("f4"), amounts[:, count:].copy()
        logs, means, roots, _, products = conditionals(own, table.reshape(1, -1), form)
        case = np.argmax(logs + random.gumbel(size=len(logs)))
        drawn = means[case] + random.normal(size=means.shape[1]) @ roots[case]
        squares = np.sum(own * products[case, : len(own), : own.shape[1]], axis=1).clip(0)
        glint, forward = drawn.reshape(2, -1)
        found.append((case, GLINT * glint, FORWARD * forward, np.sqrt(squares) / GLINT))
    return list(map(np.array, zip(*found, strict=True)))
