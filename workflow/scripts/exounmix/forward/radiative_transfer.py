"""Tables of the light that a column of atmosphere reflects and transmits, with multiple scattering.

A column has three plane-parallel layers: gas, water cloud, and gas mixed with haze. PythonicDISORT
(doi:10.21105/joss.06442) solves the scalar radiative transfer equation in it, by the method of
discrete ordinates. Over a Lambertian surface of albedo A, the reflectance factor is exactly

    R(μ₀, μ, φ) = R₀(μ₀, μ, φ) + T(μ₀) T(μ) A / (1 − A S)

where R₀ is that of the column over a black surface, T is its total transmittance, and S is its
spherical albedo from below.
"""

import hashlib
import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

# The tables are evenly spaced in √μ₀, in √μ and in sin(φ / 2), where φ = 0 is forward scattering.
COSINES, AZIMUTHS = np.linspace(0, 1, 21) ** 2, 2 * np.arcsin(np.linspace(0, 1, 41))
STREAMS = 24
GAS_ABOVE_CLOUD = 0.7  # This is the cloud top's pressure, as a fraction of the surface pressure.
# The Legendre moments of the phase functions. The haze's is a Henyey–Greenstein function, and that
# of the cloud's droplets is the sum of a forward and a backward one.
ORDERS = np.arange(200)
RAYLEIGH_MOMENTS = (ORDERS == 0) + 0.1 * (ORDERS == 2)
HAZE_MOMENTS, DROPLET_MOMENTS = 0.7**ORDERS, 0.972 * 0.905**ORDERS + 0.028 * (-0.6) ** ORDERS
HAZE_ALBEDO = 0.98  # This is the single-scattering albedo. The gas and the cloud do not absorb.


class ColumnOptics(NamedTuple):
    """The optical properties of one column at one wavelength.

    Attributes
    ----------
    reflectance : ndarray, shape (n_cosines, n_cosines, n_azimuths)
        R₀ μ₀ μ, on the grid of ``COSINES`` and ``AZIMUTHS``.
    transmittance : ndarray, shape (n_cosines,)
        T μ, including the direct and the diffuse light.
    spherical_albedo : ndarray, shape ()
        S.
    """

    reflectance: np.ndarray
    transmittance: np.ndarray
    spherical_albedo: np.ndarray


@cache
def column_optics(gas: float, haze: float, cloud: float) -> ColumnOptics:
    """Return the tables for these optical depths. They are computed once, and kept on the disk."""
    key = hashlib.sha256(Path(__file__).read_bytes() + np.array([gas, haze, cloud]).tobytes())
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    path = home / "exounmix" / "atmosphere" / f"{key.hexdigest()[:24]}.npz"
    if path.exists():
        with np.load(path) as stored:
            return ColumnOptics(**stored)
    optics = _solve(gas, haze, cloud)
    with suppress(OSError):  # A cache that cannot be written only costs time.
        path.parent.mkdir(parents=True, exist_ok=True)
        # Jobs that run at once each write a file of their own, and then rename it.
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            np.savez(file, **optics._asdict())
        Path(file.name).replace(path)
    return optics


def _solve(gas: float, haze: float, cloud: float) -> ColumnOptics:
    """Solve the radiative transfer equation for each of the star's zenith angles."""
    from PythonicDISORT import pydisort, subroutines  # Most jobs never need it.

    # Each row is a layer, and the columns are the optical depths of gas, haze and cloud in it.
    layers = np.array([[GAS_ABOVE_CLOUD * gas, 0, 0], [0, 0, cloud], [gas, haze, 0]])
    layers[2, 0] -= layers[0, 0]
    layers = layers[layers.any(axis=1)]
    scattering = layers * [1, HAZE_ALBEDO, 1]
    moments = scattering @ [RAYLEIGH_MOMENTS, HAZE_MOMENTS, DROPLET_MOMENTS]
    moments /= moments[:, :1]
    depths = np.cumsum(layers.sum(axis=1))
    albedos = np.minimum(scattering.sum(axis=1) / layers.sum(axis=1), 1 - 2e-6)
    column, peak = (depths, albedos, STREAMS, moments), moments[:, STREAMS]

    reflectance = np.zeros((len(COSINES), len(COSINES), len(AZIMUTHS)))
    transmittance = np.zeros(len(COSINES))
    for index, cosine in enumerate(COSINES[1:], 1):
        _, _, down, _, intensity = pydisort(*column, cosine, np.pi, 0, f_arr=peak)
        transmittance[index] = np.sum(down(depths[-1])) / np.pi
        # Intensities near the horizon interpolate badly, so reciprocity gives the star that place.
        higher, corrected = COSINES[index:], "eval" if peak.any() else "off"
        with np.errstate(over="ignore", invalid="ignore"):  # It discards the terms that overflow.
            upward = subroutines.interpolate(intensity, corrected)(higher, 0, AZIMUTHS)
        reflectance[index, index:] = reflectance[index:, index] = higher[:, None] * upward
    down = pydisort(*column, 1, 0, 0, b_pos=1, only_flux=True, f_arr=peak)[2]
    return ColumnOptics(reflectance, transmittance, np.array(down(depths[-1])[0] / np.pi))
