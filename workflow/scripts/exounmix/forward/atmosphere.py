"""An Earth-like atmosphere, with multiple scattering by gas, haze and water cloud.

Each pixel is a mixture of independent columns: clear sky, thin cloud and thick cloud. The tables of
``radiative_transfer`` give the light of each, and enter the forward model as BRDFs.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from exounmix.forward.light import BRDF, LAMBERT, Reflector, View
from exounmix.forward.radiative_transfer import COSINES, HAZE_MOMENTS, column_optics
from exounmix.forward.rayleigh import Attenuated, RayleighAtmosphere

CLOUD_DEPTHS = {"clear": 0, "thin": 6, "thick": 40}  # These are the columns' optical depths.
THICK_POWER = 8  # Thick cloud covers a fraction that is this power of the total cover.
ANGSTROM = 1.4  # The haze's optical depth falls as this power of the wavelength.
TOLERANCE = 5e-4  # The tables' dependence on wavelength is compressed to within this reflectance.


@dataclass(frozen=True)
class Atmosphere:
    """The keys of a simulation's ``atmosphere``. The haze's optical depth is at 0.55 µm."""

    pressure_bar: float = 1.0
    haze_optical_depth: float = 0.12

    def above(self, ground: list[Reflector], microns: np.ndarray, column: str) -> list[Reflector]:
        """Return one column's own light, and that of the ground as it is seen through the column.

        Parameters
        ----------
        ground : list of Reflector
            Lambertian surfaces, and any glint.
        microns : ndarray, shape (n_bands,)
            The wavelengths, in µm.
        column : str
            One of the ``CLOUD_DEPTHS``.

        Returns
        -------
        list of Reflector
            The column's own light is in the layer ``column``. That of the ground is in the layer
            whose name is ``column``, a space, and the name of the ground's own layer.
        """
        gas = RayleighAtmosphere(self.pressure_bar).depth(microns)
        haze = self.haze_optical_depth * (0.55 / microns) ** ANGSTROM
        optics = [
            column_optics(*pair, CLOUD_DEPTHS[column]) for pair in zip(gas, haze, strict=True)
        ]
        own, through, spherical = map(np.array, zip(*optics, strict=True))
        everywhere = np.ones_like(ground[0].maps[:1])
        found = [Reflector(law, everywhere, row[None], column) for law, row in _compressed(own)]
        ground = [one._replace(layer=f"{column} {one.layer}") for one in ground]
        for law, row in _compressed(through[:, :, None, None] * through[:, None, :, None]):
            found += [
                one._replace(law=law, spectra=row * one.spectra / (1 - one.spectra * spherical))
                for one in ground
                if not one.law.specular
            ]
        # Only the direct beam glints, and the haze's forward peak counts as part of that beam.
        depths = gas + (1 - HAZE_MOMENTS[2]) * haze
        return found + [
            one._replace(law=Attenuated(one.law, depth), spectra=one.spectra * band)
            for one in ground
            if one.law.specular and not CLOUD_DEPTHS[column]
            for band, depth in zip(np.eye(len(microns)), depths, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A BRDF that is interpolated in a table on the grid of ``radiative_transfer``.

    A table with only one azimuth does not depend on the azimuth.
    """

    table: np.ndarray

    finest_deg = LAMBERT.finest_deg
    specular = False

    def __call__(self, view: View) -> np.ndarray:
        """Return the reflectance factor times μ₀ μ, shape (n_times, n_pixels)."""
        shown, light = view.lit * view.seen > 0, np.zeros(view.lit.shape)
        lit, seen, table = view.lit[shown], view.seen[shown], self.table.squeeze()
        places = [(len(COSINES) - 1) * np.sqrt(cosine) for cosine in (lit, seen)]
        if table.ndim == 3:
            sines = np.sqrt(np.maximum((1 - lit**2) * (1 - seen**2), 1e-20))
            cosine = (lit * seen - np.broadcast_to(view.phase, shown.shape)[shown]) / sines
            places.append((table.shape[2] - 1) * np.sqrt(np.clip(1 - cosine, 0, 2) / 2))
        light[shown] = map_coordinates(table, places, order=1, mode="nearest")
        return light


def column_fractions(cover: np.ndarray) -> dict[str, np.ndarray]:
    """Split a cloud cover between the columns. The cloud thickens as it fills the pixel."""
    thick = cover**THICK_POWER
    return {"clear": 1 - cover, "thin": cover - thick, "thick": thick}


def sea_albedo(microns: np.ndarray) -> np.ndarray:
    """Return the diffuse albedo of a bare sea, which falls from 0.055 in the violet to 0.02."""
    return 0.02 + 0.035 * np.exp(-np.maximum(microns - 0.42, 0) / 0.08)


def _compressed(tables: np.ndarray) -> Iterator[tuple[BRDF, np.ndarray]]:
    """Yield the principal components of the bands' tables, with their weights in each band."""
    weights, sizes, rows = np.linalg.svd(tables.reshape(len(tables), -1), full_matrices=False)
    for weight, row in zip((weights * sizes).T, rows, strict=True):
        if np.abs(weight).max() * np.abs(row).max() > TOLERANCE:
            yield Tabulated(row.reshape(tables.shape[1:])), weight
