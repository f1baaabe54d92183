"""Scores against a known truth (the paper's Appendix E). No solver imports this module."""

import numpy as np
from scipy.optimize import linear_sum_assignment


def mrsa(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The mean-removed spectral angle over π, along the last axis. It is ½ for a flat spectrum."""
    first, second = (x - x.mean(axis=-1, keepdims=True) for x in (first, second))
    size = np.linalg.norm(first, axis=-1) * np.linalg.norm(second, axis=-1)
    cosine = np.sum(first * second, axis=-1) / np.where(size > 0, size, 1)
    return np.arccos(np.clip(cosine, -1, 1)) / np.pi


def match(spectrum: np.ndarray, true_spectrum: np.ndarray) -> np.ndarray:
    """For each true component, its fitted one: the pairing of least total MRSA."""
    return linear_sum_assignment(mrsa(true_spectrum[:, None], spectrum[None]))[1]


def scores(
    abundance: np.ndarray,
    spectrum: np.ndarray,
    true_abundance: np.ndarray,
    true_spectrum: np.ndarray,
) -> dict[str, float]:
    """Mean MRSA, and the correct pixel rate once each spectrum has its true mean."""
    order = match(spectrum, true_spectrum)
    brightness = spectrum[order].mean(axis=1) / true_spectrum.mean(axis=1)
    classes = np.argmax(abundance[order] * brightness[:, None], axis=0)
    return {
        "mrsa": float(mrsa(spectrum[order], true_spectrum).mean()),
        "cpr": float(np.mean(classes == true_abundance.argmax(axis=0))),
    }


def albedo_error(spectrum: np.ndarray, true_spectrum: np.ndarray) -> float:
    """The largest relative error in a component's mean albedo."""
    matched = spectrum[match(spectrum, true_spectrum)]
    return float(np.abs(matched.mean(axis=1) / true_spectrum.mean(axis=1) - 1).max())
