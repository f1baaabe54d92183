"""What is believed of a planet before it is seen. ``docs/posterior.md`` gives the reasons."""

from typing import NamedTuple

import numpy as np

from exounmix.forward.harmonics import degrees_to, real_harmonics

DEGREE = 11  # of the fields' finest harmonics, whose number must be a multiple of four
NSIDE = 8  # of the grid on which a map's light is summed
MOST_KNOTS = 12
GREY, TINT, TINT_LENGTH = 0.5, 0.6, 0.5  # of a spectrum's logarithm; the last is in log λ
SCATTER = 0.15  # the contrast with which a pixel departs from its mixture
GLINT, FORWARD = 0.7, 0.5  # the spreads of each surface's strengths
WINDS, PRESSURES = (2, 6, 14), (0, 1, 3)  # m/s and bar
ALBEDO = 0.3  # that sets the glint's scale where the flux has none
EXPLAINED = 0.6  # the share of the fitted blink that is taken out of the weather
NOT_MATT = 0.05  # the kernel's error, over the changing cloud's share of the flux


class Priors(NamedTuple):
    """The medians and the standard deviations. Sharpness and contrast are log-normal."""

    sharpness: float = 6.0
    sharpness_spread: float = 0.5
    smoothness: float = 2.0
    smoothness_spread: float = 0.5
    contrast: float = 0.65
    contrast_spread: float = 0.4
    offset_spread: float = 1.6

    def at(self, normals: np.ndarray) -> dict[str, np.ndarray]:
        """The three inferred values, for three standard normals along the last axis."""
        sharp, smooth, contrast = np.moveaxis(normals, -1, 0)
        return {
            "sharpness": self.sharpness * np.exp(self.sharpness_spread * sharp),
            "smoothness": self.smoothness + self.smoothness_spread * smooth,
            "contrast": self.contrast * np.exp(self.contrast_spread * contrast),
        }


PRIORS = Priors()


def harmonics_at(points: np.ndarray) -> np.ndarray:
    """The fields' harmonics (harmonic × point), each with a mean square of one."""
    return np.ascontiguousarray(np.sqrt(4 * np.pi) * real_harmonics(points, DEGREE).T, "f4")


def field_power(smoothness: float) -> np.ndarray:
    """Each harmonic's variance. They sum to one, and the first, which is the offset, has none."""
    power = np.append(0, (degrees_to(DEGREE)[1:] + 1.0) ** -smoothness)
    return power / power.sum()


def fractions(fields: np.ndarray, harmonics: np.ndarray) -> np.ndarray:
    """The maps (… × surface × point) of fields (… × surface × harmonic): their softmax."""
    maps = (fields.reshape(-1, len(harmonics)) @ harmonics).reshape(*fields.shape[:-1], -1)
    maps -= maps.max(axis=-2, keepdims=True)
    np.exp(maps, out=maps)
    return maps / maps.sum(axis=-2, keepdims=True)


def knots_of(microns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The wavelengths at which spectra are sampled, and the matrix from those to every band."""
    count = min(len(microns), MOST_KNOTS)
    knots = np.sort(microns)[np.linspace(0, len(microns) - 1, count).round().astype(int)]
    return knots, np.array([np.interp(microns, knots, row) for row in np.eye(count)])


def colour_covariance(knots: np.ndarray) -> np.ndarray:
    """Of the logarithm of a spectrum over the planet's mean one, at a contrast of one."""
    apart = np.abs(np.log(knots[:, None] / knots))
    return GREY**2 + TINT**2 * np.exp(-apart / TINT_LENGTH)
