"""Scores of a fit against a known truth: Kuwata et al. (2022), Appendix E, and two more.

No solver imports this module, so the truth cannot influence a fit.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment


def mrsa(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return the mean-removed spectral angle (MRSA) of equation E3.

    Parameters
    ----------
    first, second : ndarray, shape (..., n_bands)
        Spectra in any units. The leading axes are broadcast.

    Returns
    -------
    ndarray, shape (...)
        The angle over π: 0 for spectra of the same shape, and 1 for opposite ones. It is ½ if
        either spectrum is flat.
    """
    first, second = (x - x.mean(axis=-1, keepdims=True) for x in (first, second))
    size = np.linalg.norm(first, axis=-1) * np.linalg.norm(second, axis=-1)
    cosine = np.sum(first * second, axis=-1) / np.where(size > 0, size, 1)
    return np.arccos(np.clip(cosine, -1, 1)) / np.pi


def match(spectrum: np.ndarray, true_spectrum: np.ndarray, absolute: bool = False) -> np.ndarray:
    """Pair each true component with a fitted one, so that the total MRSA is least.

    Parameters
    ----------
    spectrum, true_spectrum : ndarray, shape (n_components, n_bands)
        The fitted and the true spectra.
    absolute : bool
        Whether both are albedos. They are then paired by squared distance, because angles confuse
        ice with soil.

    Returns
    -------
    ndarray of int, shape (n_components,)
        The index of the fitted component for each true one.
    """
    pairs = true_spectrum[:, None], spectrum[None]
    cost = np.sum(np.subtract(*pairs) ** 2, axis=2) if absolute else mrsa(*pairs)
    return linear_sum_assignment(cost)[1]


def scores(
    abundance: np.ndarray,
    spectrum: np.ndarray,
    true_abundance: np.ndarray,
    true_spectrum: np.ndarray,
    absolute: bool = False,
) -> dict[str, float]:
    """Return the mean MRSA (equation E5) and the correct pixel rate (equations E6 and E7).

    The components are matched first, and each is normalised to the mean of its true spectrum
    (equations 51 to 54).

    Parameters
    ----------
    abundance, true_abundance : ndarray, shape (n_components, n_pixels)
        The fitted and the true maps, on the same grid.
    spectrum, true_spectrum : ndarray, shape (n_components, n_bands)
        The fitted and the true spectra.
    absolute : bool
        See ``match``.

    Returns
    -------
    dict
        ``mrsa`` is 0 for a perfect fit. ``cpr`` is the fraction of pixels whose dominant component
        is the true one.
    """
    order = match(spectrum, true_spectrum, absolute)
    brightness = spectrum[order].mean(axis=1) / true_spectrum.mean(axis=1)
    classes = np.argmax(abundance[order] * brightness[:, None], axis=0)
    return {
        "mrsa": float(mrsa(spectrum[order], true_spectrum).mean()),
        "cpr": float(np.mean(classes == true_abundance.argmax(axis=0))),
    }


def skill(maps: np.ndarray, true_maps: np.ndarray) -> float:
    """Return one minus the squared error of the maps over the variance of the true maps.

    This score is not in the paper.

    Parameters
    ----------
    maps, true_maps : ndarray, shape (n_components, n_pixels)
        Area fractions, with their components in the same order.

    Returns
    -------
    float
        1 for a perfect map, 0 for a uniform map with the right mean fractions, and less for a
        confident wrong one. It is NaN if the true maps are uniform.
    """
    variance = np.sum((true_maps - true_maps.mean(axis=1, keepdims=True)) ** 2)
    return float(1 - np.sum((maps - true_maps) ** 2) / variance) if variance else np.nan


def correlation(one: np.ndarray, true_map: np.ndarray) -> float:
    """Return Pearson's r between two maps, shape (n_pixels,), or zero if either is uniform."""
    return float(np.corrcoef(one, true_map)[0, 1]) if one.std() and true_map.std() else 0.0


def albedo_error(spectrum: np.ndarray, true_spectrum: np.ndarray) -> float:
    """Return the largest relative error in the mean albedo of any component.

    Parameters
    ----------
    spectrum, true_spectrum : ndarray, shape (n_components, n_bands)
        The fitted and the true albedos, in any order of components.
    """
    matched = spectrum[match(spectrum, true_spectrum, absolute=True)]
    return float(np.abs(matched.mean(axis=1) / true_spectrum.mean(axis=1) - 1).max())
