"""The priors of the posterior. ``docs/posterior.md`` lists them, with the reasons for each."""

from typing import NamedTuple

import numpy as np

from exounmix.gp.maps import DEGREE, SLOPE, harmonic_variances

MAX_KNOTS = 12  # A spectrum is sampled at up to this many wavelengths, and interpolated between.
# The logarithm of a spectrum has a grey part and a coloured part with these standard deviations.
# The coloured part has this correlation length in the logarithm of the wavelength.
GREY, TINT, TINT_LENGTH = 0.5, 0.6, 0.5
SCATTER = 0.15  # Each pixel's spectrum departs from its mixture of surfaces with this contrast.
GLINT, FORWARD = 0.7, 0.3  # These are the standard deviations of each surface's two strengths.
ALBEDO = 0.3  # This mean albedo sets the scale of glint if the flux has no absolute calibration.
NON_LAMBERTIAN = 0.05  # This is the kernel's relative error, over that of the changing cloud.


class Priors(NamedTuple):
    """The medians and standard deviations of the hyperpriors.

    The sharpness of the coasts and the contrast of the spectra are log-normal. The smoothness,
    which is the slope of the maps' power spectrum, is normal, and so is each field's offset.
    """

    sharpness: float = 6.0
    sharpness_spread: float = 0.5
    smoothness: float = SLOPE
    smoothness_spread: float = 0.5
    contrast: float = 0.65
    contrast_spread: float = 0.4
    offset_spread: float = 1.6

    def at(self, normals: np.ndarray) -> dict[str, np.ndarray]:
        """Convert three standard normal values, along the last axis, to the hyperparameters."""
        sharp, smooth, contrast = np.moveaxis(normals, -1, 0)
        return {
            "sharpness": self.sharpness * np.exp(self.sharpness_spread * sharp),
            "smoothness": self.smoothness + self.smoothness_spread * smooth,
            "contrast": self.contrast * np.exp(self.contrast_spread * contrast),
        }


PRIORS = Priors()


def field_power() -> np.ndarray:
    """Return each harmonic's variance in a field of unit variance, without the field's offset."""
    power = np.append(0, harmonic_variances(DEGREE)[1:])
    return power / power.sum()


def fractions(fields: np.ndarray, harmonics: np.ndarray) -> np.ndarray:
    """Convert Gaussian fields to maps of area fraction, by the softmax over the surfaces.

    Parameters
    ----------
    fields : ndarray, shape (..., n_components, n_harmonics)
        The fields' spherical-harmonic coefficients, as in ``posterior_draws.nc``.
    harmonics : ndarray, shape (n_harmonics, n_points)
        The harmonics where the maps are wanted, from ``gp.maps.harmonics_at``.

    Returns
    -------
    ndarray, shape (..., n_components, n_points)
        The area fractions, which sum to one at each point.
    """
    maps = (fields.reshape(-1, len(harmonics)) @ harmonics).reshape(*fields.shape[:-1], -1)
    maps -= maps.max(axis=-2, keepdims=True)
    np.exp(maps, out=maps)
    return maps / maps.sum(axis=-2, keepdims=True)


def knots_of(microns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the wavelengths that are sampled, and the matrix that interpolates to every band."""
    count = min(len(microns), MAX_KNOTS)
    knots = np.sort(microns)[np.linspace(0, len(microns) - 1, count).round().astype(int)]
    return knots, np.array([np.interp(microns, knots, row) for row in np.eye(count)])


def colour_covariance(knots: np.ndarray) -> np.ndarray:
    """Return the prior covariance of log(spectrum / mean spectrum), for a contrast of one."""
    apart = np.abs(np.log(knots[:, None] / knots))
    return GREY**2 + TINT**2 * np.exp(-apart / TINT_LENGTH)
