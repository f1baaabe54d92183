"""The log posterior and its gradient, compiled. ``docs/posterior.md`` states the model.

For given maps, the light curve is linear in the spectra. The data constrain the product of a map's
contrast and its spectrum far more tightly than either alone, and a sampler would creep along that
ridge. So the sampler's coordinates are ε, where the spectra's departures from the mean spectrum are

    M⁻¹ b + L⁻ᵀ ε,    M = L Lᵀ.

M and b are the normal equations of the spectra for the present maps, with a Gaussian approximation
to their prior. The change of variables is exact, and its Jacobian is 1 / det L.

The gradient is computed in reverse mode, and a name ``by_x`` is the derivative with respect to x.
The large products are in single precision, because their time is spent reading the matrices.
``tests/posterior_oracle.py`` has the same density in a few lines of NumPy.
"""

from typing import NamedTuple

import numpy as np

from exounmix.sampling.glint_density import glint_density
from exounmix.sampling.products import combined, inverse_root, mixed, projected
from exounmix.solvers.compiled import compiled

# Below about this fraction of the mean spectrum, the sampler moves in an albedo's logarithm.
SOFT_ZERO = 0.02


class Model(NamedTuple):
    """The constant arrays of the density.

    The softmax ignores whatever the surfaces' fields have in common, so there is one field fewer
    than there are surfaces, and ``contrasts`` (surface × field) distributes them. ``log_degree`` is
    log(l + 1) for each harmonic. ``modes`` lists the kernel's modes and then the glint's. ``gram``
    is that of the reduced likelihood, with its first axis of modes moved to the front. The numbers
    of harmonics and of modes must be multiples of four.
    """

    contrasts: np.ndarray
    log_degree: np.ndarray
    harmonics: np.ndarray
    modes: np.ndarray
    gram: np.ndarray
    overlaps: np.ndarray
    colour_precision: np.ndarray
    priors: np.ndarray
    glint_gram: np.ndarray
    glint_overlaps: np.ndarray
    glint_cross: np.ndarray


@compiled
def _softmax(fields: np.ndarray) -> np.ndarray:
    """Apply the softmax in place. exp is a series raised to the 32nd power, which vectorises."""
    f = np.float32
    top, total = fields[0].copy(), np.zeros(fields.shape[1], f)
    for k in range(1, len(fields)):
        for p in range(len(top)):
            top[p] = max(top[p], fields[k, p])
    for k in range(len(fields)):
        for p in range(len(top)):
            x = max(fields[k, p] - top[p], f(-24)) * f(1 / 32)
            x *= f(1) + x * (f(1 / 2) + x * (f(1 / 6) + x * (f(1 / 24) + x * f(1 / 120))))
            for _ in range(5):
                x *= f(2) + x
            fields[k, p] = f(1) + x
            total[p] += fields[k, p]
    for k in range(len(fields)):
        for p in range(len(top)):
            fields[k, p] /= total[p]
    return fields


@compiled
def _spectra_given_maps(
    every: np.ndarray, contrast: float, scores: np.ndarray, model: Model
) -> tuple[float, np.ndarray, float, np.ndarray, np.ndarray]:
    """Return the sum of the log likelihood, the spectra's log prior and the log Jacobian.

    ``every`` holds the maps' coefficients of all the modes, and ``scores`` is ε. The value is
    followed by its gradients with respect to ``every``, log(``contrast``) and ε, and then by the
    spectra divided by the mean spectrum.
    """
    count, (bands, modes) = len(every), model.overlaps.shape
    amounts = every[:, :modes].astype(np.float64)
    size, precision = count * bands, model.colour_precision / contrast**2
    products = combined(amounts.astype(np.float32), model.gram).reshape(count, bands, bands, modes)
    normal, right = np.zeros((size, size)), np.zeros(size)
    for k in range(count):
        for b in range(bands):
            i = k * bands + b
            for m in range(modes):
                right[i] += amounts[k, m] * model.overlaps[b, m]
            for j in range(i + 1):
                other, c = divmod(j, bands)
                total = precision[b, c] if other == k else 0.0
                for m in range(modes):
                    total += amounts[k, m] * products[other, c, b, m]
                normal[i, j] = total
    inverse = inverse_root(normal)
    centre = inverse @ right
    whole = centre + scores
    departure = whole @ inverse

    # An albedo is the softplus of one plus its departure, and its logarithm is Gaussian.
    ratio, slope, logs = np.empty(size), np.empty(size), np.empty(size)
    value, by_contrast = -size * np.log(contrast), -1.0 * size
    for i in range(size):
        x = (1 + departure[i]) / SOFT_ZERO
        small = np.exp(-abs(x))
        ratio[i] = SOFT_ZERO * (max(x, 0) + np.log1p(small))
        slope[i], logs[i] = (1 if x > 0 else small) / (1 + small), np.log(ratio[i])
    # A sum has a loop of its own. In one that writes to arrays, the compiler chooses the order of
    # the terms by the arrays' addresses, and the same seed could then give other draws.
    for i in range(size):
        value += np.log(slope[i] * inverse[i, i]) - logs[i]
    by_departure, fitted = np.empty(size), ratio - 1
    table = np.zeros((1, bands * modes), np.float32)
    for i in range(size):
        k, b = divmod(i, bands)
        for m in range(modes):
            table[0, b * modes + m] += fitted[i] * amounts[k, m]
    form = model.glint_gram, model.glint_overlaps, model.glint_cross
    glint, by_glint, by_table = glint_density(every[:, modes:].copy(), table, form)
    value += glint
    for i in range(size):
        k, b = divmod(i, bands)
        force, prior_force = right[i], 0.0
        for j in range(size):
            force -= normal[max(i, j), min(i, j)] * fitted[j]
        for c in range(bands):
            force += precision[b, c] * fitted[k * bands + c]
            prior_force += precision[b, c] * logs[k * bands + c]
        value += 0.5 * (fitted[i] * (right[i] + force) - logs[i] * prior_force)
        by_contrast += logs[i] * prior_force
        for m in range(modes):
            force += by_table[b * modes + m] * amounts[k, m]
        by_departure[i] = (force - (1 + prior_force) / ratio[i]) * slope[i] + (
            1 - slope[i]
        ) / SOFT_ZERO

    # Differentiate through the solves and the Cholesky factorisation (Murray 2016). `by_normal` is
    # twice the gradient with respect to M.
    by_scores = inverse @ by_departure
    inner = np.empty((size, size))
    for i in range(size):
        for j in range(i + 1):
            inner[i, j] = inner[j, i] = -whole[i] * by_scores[j] - by_scores[i] * centre[j]
        inner[i, i] -= 1
    by_normal = inverse.T @ (inner @ inverse)
    by_right, by_amounts = by_scores @ inverse + fitted, np.zeros(every.shape)
    for k in range(count):
        for m in range(by_glint.shape[1]):
            by_amounts[k, modes + m] = by_glint[k, m]
    for i in range(size):
        k, b = divmod(i, bands)
        for m in range(modes):
            by_amounts[k, m] += (
                by_right[i] * model.overlaps[b, m] + fitted[i] * by_table[b * modes + m]
            )
        for c in range(bands):
            by_contrast -= by_normal[i, k * bands + c] * precision[b, c]
        for other in range(count):
            for c in range(bands):
                j = other * bands + c
                weight = by_normal[i, j] - fitted[i] * fitted[j]
                for m in range(modes):
                    by_amounts[k, m] += weight * products[other, c, b, m]
    return value, by_amounts, by_contrast, by_scores, ratio


@compiled
def log_density(
    point: np.ndarray, model: Model
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """Evaluate the log posterior density.

    Parameters
    ----------
    point : ndarray, shape (n_dimensions,)
        The sharpness, the smoothness, the contrast and the fields' coefficients, all as standard
        normal values, followed by ε.
    model : Model

    Returns
    -------
    float
        The log density, up to a constant.
    ndarray, shape (n_dimensions,)
        Its gradient.
    ndarray, shape (n_components - 1, n_harmonics)
        The fields' spherical-harmonic coefficients.
    ndarray, shape (n_components * n_knots,)
        The spectra, divided by the planet's mean spectrum.
    """
    f = np.float32
    fields, terms = model.contrasts.shape[1], len(model.log_degree)
    sharpness, sharpness_spread, slope, slope_spread, contrast, contrast_spread, offset = (
        model.priors
    )
    last, scale = 3 + fields * terms, sharpness * np.exp(sharpness_spread * point[0])
    # The first harmonic is the offset. The others' variances sum to one.
    sizes = np.empty(terms)
    for j in range(1, terms):
        alike = j > 1 and model.log_degree[j] == model.log_degree[j - 1]
        power = -(slope + slope_spread * point[1]) * model.log_degree[j]
        sizes[j] = sizes[j - 1] if alike else np.exp(power / 2)
    variance = middle = 0.0
    for j in range(1, terms):
        variance += sizes[j] ** 2
        middle += sizes[j] ** 2 * model.log_degree[j]
    sizes *= scale / np.sqrt(variance)
    sizes[0] = scale * offset
    harmonics = point[3:last].astype(f).reshape(fields, terms)
    for k in range(fields):
        for j in range(terms):
            harmonics[k, j] *= sizes[j]
    maps = _softmax(mixed(model.contrasts, combined(harmonics, model.harmonics)))
    amounts = projected(maps, model.modes)
    value, by_amounts, by_contrast, by_scores, ratio = _spectra_given_maps(
        amounts, contrast * np.exp(contrast_spread * point[2]), point[last:], model
    )

    by_maps, average = combined(by_amounts.astype(f), model.modes), np.zeros(maps.shape[1], f)
    for k in range(len(maps)):
        for p in range(len(average)):
            average[p] += maps[k, p] * by_maps[k, p]
    for k in range(len(maps)):
        for p in range(len(average)):
            by_maps[k, p] = maps[k, p] * (by_maps[k, p] - average[p])
    by_harmonics = projected(mixed(model.contrasts.T.copy(), by_maps), model.harmonics)
    gradient = np.zeros(len(point))
    for k in range(fields):
        for j in range(terms):
            by_size = by_harmonics[k, j] * harmonics[k, j]
            gradient[0] += sharpness_spread * by_size
            if j:
                gradient[1] += (
                    slope_spread * by_size * (middle / variance - model.log_degree[j]) / 2
                )
            gradient[3 + k * terms + j] = by_harmonics[k, j] * sizes[j]
    gradient[2] = contrast_spread * by_contrast
    for i in range(len(point)):
        gradient[i] = by_scores[i - last] if i >= last else gradient[i] - point[i]
    for i in range(last):
        value -= point[i] ** 2 / 2
    return value, gradient, harmonics, ratio
