"""Mollweide maps, with longitude 0° in the middle and east to the right."""

from functools import cache
from typing import Any

import healpy as hp
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.image import AxesImage
from matplotlib.patches import Ellipse

from exounmix.plots.style import ink, line_width

PROJECTION = hp.projector.MollweideProj(flipconv="geo", xsize=720)
EXTENT = (-2, 2, -1, 1)
PLACE: dict[str, Any] = {"origin": "lower", "extent": EXTENT}


def draw_map(axes: Axes, values: np.ndarray, **options: Any) -> AxesImage:
    """Draw a HEALPix map in RING order, of numbers or of colours (pixel × 3), with a graticule."""
    projected = values[_pixels(hp.npix2nside(len(values)))]
    image = axes.imshow(projected, interpolation="none", **PLACE, **options)
    edge = Ellipse((0, 0), 4, 2, fill=False, lw=line_width(0.4), color=ink(0.8))
    axes.add_patch(edge)
    image.set_clip_path(edge)
    along = np.linspace(-1, 1, 61)
    lines = [(179.99 * along, np.full(61, lat)) for lat in range(-60, 61, 30)]
    lines += [(np.full(61, lon), 90 * along) for lon in range(-120, 121, 60)]
    for line in lines:
        axes.plot(*PROJECTION.ang2xy(*line, lonlat=True), "-", c=("0.6", 0.6), lw=line_width(0.2))
    small: dict[str, Any] = {"size": "x-small", "color": ink(0.7)}
    for lat in (-60, -30, 0, 30, 60):
        x, y = PROJECTION.ang2xy(-179.99, lat, lonlat=True)
        label = f"{lat}°".replace("-", "−")
        axes.text(x - 0.05 - abs(lat) / 600, y, label, ha="right", va="center", **small)
    for lon, label in ((-120, "120°W"), (0, "0°"), (120, "120°E")):
        axes.text(lon / 150, -1.04, label, ha="center", va="top", **small)
    axes.set(xlim=(-2.25, 2.02), ylim=(-1.15, 1.02))
    axes.set_axis_off()
    return image


def draw_coast(axes: Axes, land: np.ndarray, colour: str) -> None:
    """Draw the coastline of a map of land fraction, in RING order."""
    smooth = np.where(_inside(), hp.get_interp_val(land * 1.0, *_angles()), np.nan)
    axes.contour(smooth, [0.5], colors=colour, linewidths=line_width(0.32), **PLACE)


def hatch_unseen(axes: Axes, seen: np.ndarray) -> None:
    """Hatch the pixels that are never both lit and visible."""
    if not seen.all():
        unseen = np.where(_inside(), 1.0 - seen[_pixels(hp.npix2nside(len(seen)))], np.nan)
        axes.contourf(unseen, [0.5, 1.5], colors="0.85", hatches=["////"], **PLACE)


def blend(maps: np.ndarray, colours: list[str]) -> np.ndarray:
    """Mix the components' colours, weighted by their squared maps. An empty pixel is black."""
    weights = np.maximum(maps, 0) ** 2
    weights /= np.maximum(weights.sum(axis=0), 1e-300)
    return np.clip(weights.T @ [to_rgb(colour) for colour in colours], 0, 1)


@cache
def _plane() -> tuple[np.ndarray, np.ndarray]:
    """Return the projected coordinates of the image's points."""
    x, y = np.meshgrid((np.arange(720) - 359.5) / 180, (np.arange(360) - 179.5) / 180)
    return x, y


def _inside() -> np.ndarray:
    """Mark the image's points that lie on the globe."""
    x, y = _plane()
    return np.hypot(x / 2, y) < 1


@cache
def _angles() -> tuple[np.ndarray, np.ndarray]:
    """Return each image point's colatitude and longitude. Points outside take the edge's."""
    x, y = _plane()
    reach = np.maximum(np.hypot(x / 2, y) * 1.0001, 1)
    theta, phi = PROJECTION.xy2ang((x / reach).ravel(), (y / reach).ravel())
    return theta.reshape(x.shape), phi.reshape(x.shape)


@cache
def _pixels(nside: int) -> np.ndarray:
    """Return the HEALPix pixel under each of the image's points."""
    return hp.ang2pix(nside, *_angles())
