"""The space of possible spins: their prior, a grid of axes, and coordinates near any one spin."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from exounmix.forward.geometry import Spin
from exounmix.spin.settings import SEARCH


@dataclass(frozen=True)
class Space:
    """Which parameters of the spin are sought, with their prior and their local coordinates.

    Attributes
    ----------
    periods : tuple of float, optional
        The range of the sidereal rotation period in days. A known period is given twice, and None
        allows any plausible one.
    obliquity_deg, equinox_phase_deg : float, optional
        An angle that is None is sought.
    span, orbital_period : float
        The time from the first exposure to the last, and the orbital period, in days.
    """

    periods: tuple[float, float] | None
    obliquity_deg: float | None
    equinox_phase_deg: float | None
    span: float
    orbital_period: float

    @property
    def frequencies(self) -> tuple[float, float]:
        """The lowest and the highest rotation frequency, in cycles a day."""
        shortest, longest = self.periods or (SEARCH.shortest_days, 100 * self.span)
        return 1 / longest, 1 / shortest

    @property
    def reach(self) -> float:
        """The most by which the sidereal frequency may differ from the periodogram's peak."""
        return max(3.2 / self.orbital_period, 1.5 / self.span)

    @property
    def knows_period(self) -> bool:
        """Whether the rotation period is known, so that only the axis is sought."""
        return self.periods is not None and self.periods[0] == self.periods[1]

    @property
    def angles(self) -> int:
        """How many of the axis's two angles are sought."""
        return [self.obliquity_deg, self.equinox_phase_deg].count(None)

    @property
    def size(self) -> int:
        """The number of parameters that are sought."""
        return self.angles + (not self.knows_period)

    @property
    def spreads(self) -> np.ndarray:
        """The largest standard deviation that the prior allows in each coordinate, in radians."""
        uniform = np.ptp(self.frequencies) * np.pi * self.span / np.sqrt(12)
        return np.array([1.0] * self.angles + [min(1.0, uniform)] * (not self.knows_period))

    def shows_at(self, frequencies: np.ndarray) -> np.ndarray:
        """Tell whether a periodogram's peak at each frequency could come from a spin in range."""
        low, high = self.frequencies
        return (frequencies > low - self.reach) & (frequencies < high + self.reach)

    def axes(self, thinning: int = 1) -> list[Spin]:
        """Return evenly spread trial axes, including retrograde ones, with a period of one day."""
        count = (1, SEARCH.axes // 4, SEARCH.axes // thinning)[self.angles]
        fraction = (np.arange(count) + 0.5) / count
        obliquities: np.ndarray = 180 * fraction
        phases: np.ndarray = 360 * fraction
        if self.angles == 2:  # This is a Fibonacci lattice.
            obliquities = np.degrees(np.arccos(1 - 2 * fraction))
            phases = 137.50776 * np.arange(count) % 360
        return [self.within(Spin(1, *angles)) for angles in zip(obliquities, phases, strict=True)]

    def within(self, spin: Spin) -> Spin:
        """Replace a spin's angles by the known ones."""
        known = {name: getattr(self, name) for name in Spin._fields[1:]}
        return spin._replace(**{name: value for name, value in known.items() if value is not None})

    def moved(self, spin: Spin, step: np.ndarray) -> Spin:
        """Move a spin by a step in radians, which has a coordinate for each parameter sought.

        The axis comes first. If both of its angles are sought, they are in Lambert's azimuthal
        equal-area projection. The period's coordinate is the phase gained over half the span.
        """
        if self.angles == 2:
            north, east, pole = _frame(spin)
            square = min(step[:2] @ step[:2], 4)
            across = np.sqrt(1 - square / 4) * (step[0] * north + step[1] * east)
            spin = Spin.about((1 - square / 2) * pole + across, spin.spin_period_days)
        elif self.obliquity_deg is None:
            obliquity = abs((spin.obliquity_deg + np.degrees(step[0]) + 180) % 360 - 180)
            spin = spin._replace(obliquity_deg=obliquity)
        elif self.equinox_phase_deg is None:
            phase = (spin.equinox_phase_deg + np.degrees(step[0])) % 360
            spin = spin._replace(equinox_phase_deg=phase)
        if self.knows_period:
            return spin
        frequency = np.clip(spin.frequency + step[-1] / (np.pi * self.span), *self.frequencies)
        return spin._replace(spin_period_days=1 / frequency)

    def step(self, spin: Spin, other: Spin) -> np.ndarray:
        """Return the step that moves ``spin`` to ``other``."""
        turn = [(other.frequency - spin.frequency) * np.pi * self.span] * (not self.knows_period)
        if self.angles == 2:
            return np.append(offsets(spin, other.axis), turn)
        apart = np.radians((np.subtract(other[1:], spin[1:]) + 180) % 360 - 180)
        return np.append(apart[[self.obliquity_deg is None, self.equinox_phase_deg is None]], turn)

    def log_prior(self, spin: Spin) -> float:
        """Return the log prior: an isotropic axis, and a log-uniform period up to the span."""
        density = 1 / (spin.frequency + 1 / self.span)
        if self.periods is None and spin.spin_period_days < SEARCH.usual_days:
            density *= SEARCH.unusual_weight
        if self.angles == 1 and self.obliquity_deg is None:
            density *= max(np.sin(np.radians(spin.obliquity_deg)), 1e-3)
        return float(np.log(density))


def offsets(spin: Spin, axes: np.ndarray) -> np.ndarray:
    """Project unit vectors about a spin's axis, with equal areas. Small offsets are in radians."""
    turned = axes @ _frame(spin).T
    stretch = np.sqrt(2 / np.maximum(1 + turned[..., 2], 1e-12))
    flat = stretch[..., None] * turned[..., :2]
    return np.where(stretch[..., None] < 1e5, flat, [2, 0])  # The opposite pole maps to the rim.


@lru_cache
def _frame(spin: Spin) -> np.ndarray:
    """Return the unit vectors north of a spin's axis, east of it, and along it."""
    north = spin._replace(obliquity_deg=spin.obliquity_deg - 90).axis
    return np.array([north, np.cross(north, spin.axis), spin.axis])
