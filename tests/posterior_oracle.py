"""The posterior as docs/posterior.md writes it, in float64. It shares no code with exounmix.

``xp`` is NumPy, or JAX's copy of it for the benchmark.
"""

import numpy as np
from scipy.linalg import helmert

# The zonal harmonics come first, and then the pairs.
DEGREES = np.array([*range(12), *(degree for degree in range(12) for _ in range(2 * degree))])


def planet(normals, harmonics, count, xp=np):
    """The maps, and the contrast. ``normals`` are three, and then the fields'."""
    sharpness, smoothness = 6 * xp.exp(0.5 * normals[0]), 2 + 0.5 * normals[1]
    power = (DEGREES[1:] + 1.0) ** -smoothness
    sizes = xp.concatenate([xp.array([1.6]), xp.sqrt(power / power.sum())])
    fields = helmert(count).T @ (normals[3:].reshape(count - 1, -1) * sizes) @ harmonics
    odds = xp.exp(sharpness * (fields - fields.max(axis=0)))
    return odds / odds.sum(axis=0), 0.65 * xp.exp(0.4 * normals[2])


def colour_root(knots):
    apart = np.abs(np.subtract.outer(np.log(knots), np.log(knots)))
    return np.linalg.cholesky(0.5**2 + 0.6**2 * np.exp(-apart / 0.5))


def table_of(likelihood, maps, ratios):
    return ((ratios - 1).T @ (maps @ likelihood.modes.T)).ravel()


def log_density(normals, logs, likelihood, harmonics, xp=np):
    """In the ``normals`` and the logarithms of the spectra over the mean one."""
    maps, contrast = planet(normals, harmonics, len(logs), xp)
    table = table_of(likelihood, maps, xp.exp(logs))
    gram = likelihood.gram.reshape(len(table), -1)
    white = logs @ np.linalg.inv(colour_root(likelihood.knots)).T / contrast
    prior = -(xp.sum(normals**2) + xp.sum(white**2)) / 2 - logs.size * xp.log(contrast)
    logs_by_condition = conditions(likelihood, maps, table, xp)[0]
    glint = logs_by_condition.max() + xp.log(
        xp.mean(xp.exp(logs_by_condition - logs_by_condition.max()))
    )
    return prior + likelihood.overlaps.ravel() @ table - table @ gram @ table / 2 + glint


def conditions(likelihood, maps, table, xp=np):
    """For each wind and pressure, return the log likelihood and the strengths' distribution."""
    glint = likelihood.glint
    design = xp.kron(xp.eye(2), maps @ glint.modes.T)
    covariance = xp.linalg.inv(xp.eye(len(design)) + design @ glint.gram @ design.T)
    right = (glint.overlaps - glint.cross @ table) @ design.T
    mean = xp.einsum("sij,sj->si", covariance, right)
    return (xp.sum(mean * right, axis=1) + xp.linalg.slogdet(covariance)[1]) / 2, mean, covariance


def drawn(likelihood, harmonics, count, random):
    """A planet from the prior, as its normals, maps and ratios; and its data's likelihood.

    It has the first wind and pressure, which is then the only condition.
    """
    normals = random.normal(size=3 + (count - 1) * len(DEGREES))
    maps, contrast = planet(normals, harmonics, count)
    root = colour_root(likelihood.knots)
    ratios = np.exp(contrast * random.normal(size=(count, len(root))) @ root.T)
    glint, size = likelihood.glint, likelihood.overlaps.size
    gram = np.block(
        [[likelihood.gram.reshape(size, -1), glint.cross[0].T], [glint.cross[0], glint.gram[0]]]
    )
    strengths, axes = np.linalg.eigh(gram)
    noise = axes @ (np.sqrt(strengths.clip(0)) * random.normal(size=len(gram)))
    strengths_map = random.normal(size=(2, count)) @ maps @ glint.modes.T
    overlaps = gram @ np.append(table_of(likelihood, maps, ratios), strengths_map) + noise
    glint = type(glint)(glint.modes, glint.gram[:1], overlaps[None, size:], glint.cross[:1])
    data = likelihood._replace(overlaps=overlaps[:size].reshape(len(root), -1), glint=glint)
    return normals, maps, ratios, data


def measures(normals, maps, ratios):
    """Those that do not depend on the surfaces' order, for a planet or for a stack of draws."""
    shares, brightness = maps.mean(axis=-1), ratios.mean(axis=-1)
    return {
        "sharpness": normals[..., 0],
        "smoothness": normals[..., 1],
        "contrast": normals[..., 2],
        "largest share": shares.max(axis=-1),
        "darkest surface": brightness.min(axis=-1),
        "brightest surface": brightness.max(axis=-1),
        "mean albedo": np.sum(shares * brightness, axis=-1),
        "one pixel's albedo": np.sum(maps[..., 300] * ratios[..., -1], axis=-1),
    }


def ranks(likelihood, harmonics, count, sample, planets):
    """Simulation-based calibration (Talts et al. 2018): each measure's ranks, from 0 to 1.

    ``sample(likelihood, seed)`` gives the normals, the maps and the ratios of some draws.
    """
    found = {}
    for seed in range(planets):
        *truth, data = drawn(likelihood, harmonics, count, np.random.default_rng(seed))
        draws = measures(*sample(data, seed))
        for name, value in measures(*truth).items():
            found.setdefault(name, []).append(np.mean(draws[name] < value))
    return found
