"""Noise that is correlated in colour and in time, at a cost linear in the number of times.

Beside the white noise, each term adds, for each of its colours c and curves φ, the cells
c_b φ(t) u(t), where u is an Ornstein–Uhlenbeck process of unit variance:

    Σ[tb, t′b′] = δ / precision + Σ_terms (CᵀC)[b, b′] (ΦΦᵀ)[t, t′] exp(−|t − t′| / memory)

With the kernel's modes as curves, a term is a random map that forgets itself (Kawahara and Masuda
2020). Each time's cells are reduced to a few rows of unit noise, in the colours that the terms
span. A Kalman filter, whose state is every u, then factors those rows' covariance block by block.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri

from exounmix.solvers.compiled import compiled
from exounmix.solvers.covariance import Basis, WhiteNoise

BLOCK = 64  # rows
MOST_CELLS = 2**23  # of a table of rows × patterns


class Term(NamedTuple):
    """``colours`` is colour × band, and ``curves`` time × curve. The memory may be 0 or inf."""

    colours: np.ndarray
    curves: np.ndarray
    memory: float

    @property
    def rate(self) -> float:
        """One over the memory, kept finite."""
        return 1 / max(self.memory, 1e-12)

    def matvec(self, days: np.ndarray, series: np.ndarray) -> np.ndarray:
        """(ΦΦᵀ) ∘ exp(−|t − t′| / memory), times ``series``, whose first axis is time."""
        kept, flat = np.exp(-self.rate * np.diff(days)), series.reshape(len(days), -1)
        given = (np.ascontiguousarray(array, float) for array in (self.curves, flat))
        return _remembered(kept, *given).reshape(series.shape)

    def drawn(self, days: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """``count`` series, each the sum of the curves times processes of their own."""
        kept = np.exp(-self.rate * np.diff(days))
        return _drawn(kept, np.ascontiguousarray(self.curves, float), count, random)


@dataclass(frozen=True)
class Weather:
    """The terms, by name. ``days`` must be in order.

    ``ground`` holds the fixed map's colours, from the one that stands clearest of the weather.
    """

    days: np.ndarray
    terms: dict[str, Term]
    ground: np.ndarray | None = None

    def scaled(self, factor: float) -> "Weather":
        """The same weather, for fluxes that are multiplied by this."""
        terms = {name: t._replace(colours=factor * t.colours) for name, t in self.terms.items()}
        return replace(self, terms=terms)

    def covariance(self, precision: np.ndarray) -> "KalmanCovariance":
        """With white noise."""
        return KalmanCovariance(precision, self)

    def matvec(self, cells: np.ndarray) -> np.ndarray:
        """The weather's covariance times a table of cells."""
        parts = [t.matvec(self.days, cells @ t.colours.T) @ t.colours for t in self.terms.values()]
        return np.sum(parts, axis=0)

    def draw(self, random: np.random.Generator, count: int) -> Iterator[np.ndarray]:
        """For each term, ``count`` random tables of cells."""
        for term in self.terms.values():
            series = term.drawn(self.days, count * len(term.colours), random)
            yield series.reshape(len(series), count, -1).swapaxes(0, 1) @ term.colours


class _Block(NamedTuple):
    rows: slice
    predict: np.ndarray  # from the state before the block to its rows
    whiten: np.ndarray  # the inverse Cholesky factor of what that leaves unexplained
    decay: np.ndarray  # of the state, across the block
    gain: np.ndarray  # from the whitened rows to the state after it


class KalmanCovariance:
    """The covariance of white noise of this precision (time × band) plus weather."""

    def __init__(self, precision: np.ndarray, weather: Weather) -> None:
        self.white, terms = WhiteNoise(precision), list(weather.terms.values())
        colours = np.vstack([term.colours for term in terms])
        _, sizes, span = np.linalg.svd(
            colours / np.linalg.norm(colours, axis=1, keepdims=True), full_matrices=False
        )
        span = span[sizes > 1e-9]
        weighted = span * precision[:, None]
        strength, axes = np.linalg.eigh(weighted @ span.T)
        self._used = strength > 1e-12 * strength[:, -1:]
        # From a time's cells to its rows, which have unit white noise: time × row × band.
        scale = self._used / np.sqrt(np.where(self._used, strength, 1))
        self._reduce = scale[:, :, None] * (axes.mT @ weighted)
        self._blocks = list(self._filter(weather.days, terms))
        self.log_determinant = self.white.log_determinant - 2 * sum(
            np.log(block.whiten.diagonal()).sum() for block in self._blocks
        )

    def solve(self, cells: np.ndarray) -> np.ndarray:
        """Σ⁻¹ times a table of cells, or each of a stack of them."""
        stack = cells.reshape(-1, *cells.shape[-2:]).transpose(1, 2, 0)
        explained = self._reduce.mT @ self._explained(self._reduce @ stack)
        return self.white.solve(cells) - explained.transpose(2, 0, 1).reshape(cells.shape)

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """pᵀ Σ⁻¹ q, for each pattern p of the first and q of the second."""
        left, right = (self._reduce @ p.colours.T for p in (first, second))
        times, width = second.curves.shape
        together = max(1, MOST_CELLS // (times * width * max(left.shape[1:])))
        parts = []
        for start in range(0, right.shape[2], together):
            rows = right[:, :, start : start + together, None] * second.curves[:, None, None]
            coloured = left.mT @ self._explained(rows.reshape(*rows.shape[:2], -1))
            parts.append(np.vstack([first.curves.T @ one for one in coloured.swapaxes(0, 1)]))
        return self.white.gram(first, second) - np.hstack(parts)

    def whitened(self, given: np.ndarray | list[Basis]) -> np.ndarray:
        """Rows of unit noise, with a column for each of a stack of tables, or for each pattern.

        The patterns are the sums of those in the list.
        The rows keep all that the cells hold in the terms' colours, and nothing of the others.
        """
        if isinstance(given, np.ndarray):
            return self._whiten((self._reduce @ given.transpose(1, 2, 0))[self._used])
        colours, curves = (np.stack(parts, axis=1) for parts in zip(*given, strict=True))
        coloured = np.tensordot(self._reduce[self._used], colours, (1, 2))
        rows = coloured @ curves[np.nonzero(self._used)[0]]
        return self._whiten(rows.reshape(len(rows), -1))

    def _whiten(self, rows: np.ndarray) -> np.ndarray:
        """The filter's pass forwards, in place."""
        state = np.zeros((len(self._blocks[0].decay), rows.shape[1]))
        for span, predict, whiten, decay, gain in self._blocks:
            rows[span] = whiten @ (rows[span] - predict @ state)
            state *= decay
            state += gain @ rows[span]
        return rows

    def _explained(self, table: np.ndarray) -> np.ndarray:
        """The weather's most probable share of each column of rows (time × row × column)."""
        rows = self._whiten(table[self._used])
        state = np.zeros((len(self._blocks[0].decay), rows.shape[1]))
        # The same steps, transposed and backwards.
        for span, predict, whiten, decay, gain in reversed(self._blocks):
            rows[span] = whiten.T @ (rows[span] + gain.T @ state)
            state *= decay
            state -= predict.T @ rows[span]
        table[self._used] -= rows
        return table

    def _filter(self, days: np.ndarray, terms: list[Term]) -> Iterator[_Block]:
        """``known`` is what the rows so far have taken from the state's covariance, I."""
        times, reduce = np.nonzero(self._used)[0], self._reduce[self._used]
        sizes = [len(term.colours) * term.curves.shape[1] for term in terms]
        rates = np.array([term.rate for term in terms])
        known, before = np.zeros((sum(sizes), sum(sizes))), days[0]

        def kept(elapsed: np.ndarray) -> np.ndarray:
            return np.repeat(np.exp(-np.multiply.outer(elapsed, rates)), sizes, axis=-1)

        for first in range(0, len(times), BLOCK):
            span = slice(first, first + BLOCK)
            now, parts = days[times[span]], []
            local, apart = np.eye(len(now)), np.abs(now[:, None] - now)
            for term in terms:
                coloured, curves = reduce[span] @ term.colours.T, term.curves[times[span]]
                local += (coloured @ coloured.T) * (curves @ curves.T) * np.exp(-term.rate * apart)
                parts.append((coloured[:, :, None] * curves[:, None]).reshape(len(now), -1))
            design, decay = np.hstack(parts), kept(now[-1] - before)[:, None]
            predict = design * kept(now - before)
            foreseen = known @ predict.T
            whiten = dtrtri(np.linalg.cholesky(local - predict @ foreseen), lower=True)[0]
            gain = ((design * kept(now[-1] - now)).T - decay * foreseen) @ whiten.T
            known, before = decay * known * decay.T + gain @ gain.T, now[-1]
            yield _Block(span, predict, whiten, decay, gain)


@compiled
def _remembered(kept: np.ndarray, curves: np.ndarray, series: np.ndarray) -> np.ndarray:
    """A fading sum over the earlier times and the present, then one over the later times."""
    found, times = np.zeros_like(series), len(curves)
    for forwards in (True, False):
        state = np.zeros((curves.shape[1], series.shape[1]))
        for step in range(times):
            t = step if forwards else times - 1 - step
            fade = kept[t - 1 if forwards else t] if step else 0.0
            for i in range(len(state)):
                for j in range(series.shape[1]):
                    faded = fade * state[i, j]
                    state[i, j] = faded + curves[t, i] * series[t, j]
                    found[t, j] += curves[t, i] * (state[i, j] if forwards else faded)
    return found


# With fast maths, Numba's build of it rounds differently once ArviZ has been imported.
@partial(compiled, fastmath=False)
def _drawn(
    kept: np.ndarray, curves: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    found, state = np.zeros((len(curves), count)), np.zeros((curves.shape[1], count))
    for t in range(len(curves)):
        old = kept[t - 1] if t else 0.0
        new = np.sqrt(1 - old * old)
        for i in range(len(state)):
            if new:
                for j in range(count):
                    state[i, j] = old * state[i, j] + new * random.standard_normal()
            for j in range(count):
                found[t, j] += curves[t, i] * state[i, j]
    return found
