"""Scores against a known truth (the paper's Appendix E). No solver imports this module."""

import numpy as np
from scipy.optimize import linear_sum_assignment


def mrsa(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The mean-removed spectral angle over π, along the last axis. It is ½ for a flat spectrum."""
    first, second = (x - x.mean(axis=-1, keepdims=True) for x in (first, second))
    size = np.linalg.norm(first, axis=-1) * np.linalg.norm(second, axis=-1)
    cosine = np.sum(first * second, axis=-1) / np.where(size > 0, size, 1)
    return np.arccos(np.clip(cosine, -1, 1)) / np.pi


def match(spectrum: np.ndarray, true_spectrum: np.ndarray, absolute: bool = False) -> np.ndarray:
    """For each true component, its fitted one: the pairing of least total MRSA.

    ``absolute`` spectra share a scale, and are paired by distance. Angles confuse ice with soil.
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
    """Mean MRSA, and the correct pixel rate once each spectrum has its true mean."""
    order = match(spectrum, true_spectrum, absolute)
    brightness = spectrum[order].mean(axis=1) / true_spectrum.mean(axis=1)
    classes = np.argmax(abundance[order] * brightness[:, None], axis=0)
    return {
        "mrsa": float(mrsa(spectrum[order], true_spectrum).mean()),
        "cpr": float(np.mean(classes == true_abundance.argmax(axis=0))),
    }


def skill(maps: np.ndarray, true_maps: np.ndarray) -> float:
    """One less the squared error over the true maps' variance, for matched area fractions.

    A blank map with the right shares scores zero, and a confident wrong one less.
    """
    variance = np.sum((true_maps - true_maps.mean(axis=1, keepdims=True)) ** 2)
    return float(1 - np.sum((maps - true_maps) ** 2) / variance) if variance else np.nan


def correlation(one: np.ndarray, true_map: np.ndarray) -> float:
    """Pearson's r, which is zero if either map is blank."""
    return float(np.corrcoef(one, true_map)[0, 1]) if one.std() and true_map.std() else 0.0


def albedo_error(spectrum: np.ndarray, true_spectrum: np.ndarray) -> float:
    """The largest relative error in a component's mean albedo."""
    matched = spectrum[match(spectrum, true_spectrum, absolute=True)]
    return float(np.abs(matched.mean(axis=1) / true_spectrum.mean(axis=1) - 1).max())
