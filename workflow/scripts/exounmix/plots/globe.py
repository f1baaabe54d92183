"""Mollweide maps, with longitude 0° in the middle and east to the right."""

from functools import cache

import healpy as hp
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.image import AxesImage
from matplotlib.patches import Ellipse

PROJECTION = hp.projector.MollweideProj(flipconv="geo", xsize=720)
EXTENT = (-2, 2, -1, 1)


def draw_map(axes: Axes, values: np.ndarray, **options: object) -> AxesImage:
    """Show a RING map of numbers, or of colours (pixel × 3), with a graticule every 30° and 60°."""
    image = axes.imshow(
        values[_pixels(hp.npix2nside(len(values)))],
        origin="lower",
        extent=EXTENT,
        interpolation="none",
        **options,  # type: ignore[arg-type]
    )
    edge = Ellipse((0, 0), 4, 2, fill=False, linewidth=0.6, color="0.2")
    axes.add_patch(edge)
    image.set_clip_path(edge)
    along = np.linspace(-1, 1, 61)
    lines = [(179.99 * along, np.full(61, lat)) for lat in range(-60, 61, 30)]
    lines += [(np.full(61, lon), 90 * along) for lon in range(-120, 121, 60)]
    for line in lines:
        axes.plot(*PROJECTION.ang2xy(*line, lonlat=True), color="0.6", lw=0.3, alpha=0.6)
    for lat in (-60, -30, 0, 30, 60):
        x, y = PROJECTION.ang2xy(-179.99, lat, lonlat=True)
        label = f"{lat}°".replace("-", "−")
        axes.text(x - 0.05 - abs(lat) / 600, y, label, ha="right", va="center", size=6, c="0.35")
    for lon, label in ((-120, "120°W"), (0, "0°"), (120, "120°E")):
        axes.text(lon / 150, -1.04, label, ha="center", va="top", size=6, c="0.35")
    axes.set(xlim=(-2.25, 2.02), ylim=(-1.15, 1.02))
    axes.set_axis_off()
    return image


def draw_coast(axes: Axes, land: np.ndarray, colour: str) -> None:
    """Outline a RING map of land fraction."""
    smooth = np.where(_inside(), hp.get_interp_val(land * 1.0, *_angles()), np.nan)
    axes.contour(smooth, [0.5], colors=colour, linewidths=0.45, origin="lower", extent=EXTENT)


def hatch_unseen(axes: Axes, seen: np.ndarray) -> None:
    """Cover the pixels that the geometry never shows."""
    if not seen.all():
        unseen = np.where(_inside(), 1.0 - seen[_pixels(hp.npix2nside(len(seen)))], np.nan)
        axes.contourf(
            unseen, [0.5, 1.5], colors="0.85", hatches=["////"], origin="lower", extent=EXTENT
        )


def blend(maps: np.ndarray, colours: list[str]) -> np.ndarray:
    """The components' colours, weighted by their squared maps. A pixel with none is black."""
    shares = np.maximum(maps, 0) ** 2
    shares /= np.maximum(shares.sum(axis=0), 1e-300)
    return np.clip(shares.T @ [to_rgb(colour) for colour in colours], 0, 1)


@cache
def _plane() -> tuple[np.ndarray, np.ndarray]:
    x, y = np.meshgrid((np.arange(720) - 359.5) / 180, (np.arange(360) - 179.5) / 180)
    return x, y


def _inside() -> np.ndarray:
    x, y = _plane()
    return np.hypot(x / 2, y) < 1


@cache
def _angles() -> tuple[np.ndarray, np.ndarray]:
    """Colatitude and longitude of each cell; one beyond the edge takes the edge's."""
    x, y = _plane()
    reach = np.maximum(np.hypot(x / 2, y) * 1.0001, 1)
    theta, phi = PROJECTION.xy2ang((x / reach).ravel(), (y / reach).ravel())
    return theta.reshape(x.shape), phi.reshape(x.shape)


@cache
def _pixels(nside: int) -> np.ndarray:
    return hp.ang2pix(nside, *_angles())
