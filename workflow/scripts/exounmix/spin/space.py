"""Which spins are possible: the prior, a grid of axes, and coordinates near any one spin."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from exounmix.forward.geometry import Spin

AXES = 96
# A rocky planet breaks up at a day of about two hours, and few come near that.
SHORTEST_DAYS, USUAL_DAYS, UNUSUAL_ODDS = 1 / 12, 0.2, 0.01


@dataclass(frozen=True)
class Space:
    """``periods`` is a range, a known value twice, or None. An angle that is None is unknown.

    ``span`` is the light curve's length, and ``year`` the orbit's, in days.
    """

    periods: tuple[float, float] | None
    obliquity_deg: float | None
    equinox_phase_deg: float | None
    span: float
    year: float

    @property
    def frequencies(self) -> tuple[float, float]:
        """The lowest and the highest."""
        shortest, longest = self.periods or (SHORTEST_DAYS, 100 * self.span)
        return 1 / longest, 1 / shortest

    @property
    def reach(self) -> float:
        """How far the sidereal frequency may be from the one at which the flux repeats."""
        return max(3.2 / self.year, 1.5 / self.span)

    @property
    def knows_period(self) -> bool:
        """Whether only the axis is sought."""
        return self.periods is not None and self.periods[0] == self.periods[1]

    @property
    def angles(self) -> int:
        """How many of the axis's two are sought."""
        return [self.obliquity_deg, self.equinox_phase_deg].count(None)

    @property
    def size(self) -> int:
        """The number of coordinates."""
        return self.angles + (not self.knows_period)

    @property
    def spreads(self) -> np.ndarray:
        """The most that a peak can have in each coordinate: a radian, or that of the range."""
        uniform = np.ptp(self.frequencies) * np.pi * self.span / np.sqrt(12)
        return np.array([1.0] * self.angles + [min(1.0, uniform)] * (not self.knows_period))

    def shows_at(self, frequencies: np.ndarray) -> np.ndarray:
        """Whether a light curve that repeats at each of these could have a frequency in range."""
        low, high = self.frequencies
        return (frequencies > low - self.reach) & (frequencies < high + self.reach)

    def axes(self) -> list[Spin]:
        """Evenly spread, retrograde ones included. Their period is one day."""
        count = (1, AXES // 4, AXES)[self.angles]
        share = (np.arange(count) + 0.5) / count
        tilts: np.ndarray = 180 * share
        phases: np.ndarray = 360 * share
        if self.angles == 2:  # a Fibonacci lattice
            tilts, phases = np.degrees(np.arccos(1 - 2 * share)), 137.50776 * np.arange(count) % 360
        return [self.within(Spin(1, *angles)) for angles in zip(tilts, phases, strict=True)]

    def within(self, spin: Spin) -> Spin:
        """With the known angles in place of its own."""
        known = {name: getattr(self, name) for name in Spin._fields[1:]}
        return spin._replace(**{name: value for name, value in known.items() if value is not None})

    def moved(self, spin: Spin, step: np.ndarray) -> Spin:
        """A step of radians: first any in the axis, then in the phase gained over half the span.

        With both angles unknown, the coordinates are Lambert's, which keep areas.
        """
        if self.angles == 2:
            north, east, pole = _frame(spin)
            square = min(step[:2] @ step[:2], 4)
            across = np.sqrt(1 - square / 4) * (step[0] * north + step[1] * east)
            spin = Spin.about((1 - square / 2) * pole + across, spin.spin_period_days)
        elif self.obliquity_deg is None:
            tilt = abs((spin.obliquity_deg + np.degrees(step[0]) + 180) % 360 - 180)
            spin = spin._replace(obliquity_deg=tilt)
        elif self.equinox_phase_deg is None:
            phase = (spin.equinox_phase_deg + np.degrees(step[0])) % 360
            spin = spin._replace(equinox_phase_deg=phase)
        if self.knows_period:
            return spin
        frequency = np.clip(spin.frequency + step[-1] / (np.pi * self.span), *self.frequencies)
        return spin._replace(spin_period_days=1 / frequency)

    def step(self, spin: Spin, other: Spin) -> np.ndarray:
        """The inverse of ``moved``."""
        turn = [(other.frequency - spin.frequency) * np.pi * self.span] * (not self.knows_period)
        if self.angles == 2:
            return np.append(offsets(spin, other.axis), turn)
        apart = np.radians((np.subtract(other[1:], spin[1:]) + 180) % 360 - 180)
        return np.append(apart[[self.obliquity_deg is None, self.equinox_phase_deg is None]], turn)

    def log_prior(self, spin: Spin) -> float:
        """The axis is isotropic, and the period uniform in its logarithm up to about the span."""
        density = 1 / (spin.frequency + 1 / self.span)
        if self.periods is None and spin.spin_period_days < USUAL_DAYS:
            density *= UNUSUAL_ODDS
        if self.angles == 1 and self.obliquity_deg is None:
            density *= max(np.sin(np.radians(spin.obliquity_deg)), 1e-3)
        return float(np.log(density))


def offsets(spin: Spin, axes: np.ndarray) -> np.ndarray:
    """Unit vectors in Lambert's coordinates about a spin's axis: radians, when they are near."""
    turned = axes @ _frame(spin).T
    stretch = np.sqrt(2 / np.maximum(1 + turned[..., 2], 1e-12))
    flat = stretch[..., None] * turned[..., :2]
    return np.where(stretch[..., None] < 1e5, flat, [2, 0])  # the opposite pole is the whole rim


@lru_cache
def _frame(spin: Spin) -> np.ndarray:
    """North and east of a spin's axis, and then the axis."""
    north = spin._replace(obliquity_deg=spin.obliquity_deg - 90).axis
    return np.array([north, np.cross(north, spin.axis), spin.axis])
