"""Gaussian processes in time and wavelength, at a cost that is linear in the number of times.

For each of its colours c and curves φ, a term adds c_b φ(t) u(t) to the flux at time t in band b.
Each u is an independent Ornstein–Uhlenbeck process with unit variance and correlation time τ. With
white noise, the covariance of the measurements is

    Σ[tb, t′b′] = δ / precision + Σ_terms (CᵀC)[b, b′] (ΦΦᵀ)[t, t′] exp(−|t − t′| / τ)

When the curves are the kernel's singular vectors, a term is the time-varying random map of Kawahara
and Masuda (2020). To factor Σ, the measurements at each time are first projected onto the colours
that the terms span, which gives a few rows with unit white noise. A Kalman filter, whose state
holds every u, then processes those rows in blocks.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri

from exounmix.solvers.compiled import compiled
from exounmix.solvers.covariance import Basis, WhiteNoise

BLOCK_ROWS = 64  # The filter advances by this many rows at a time.
MAX_ELEMENTS = 2**23  # A larger temporary array is processed in parts.


def rms(curves: np.ndarray) -> float:
    """Return the root of the curves' summed squares, averaged over time (the first axis)."""
    return float(np.linalg.norm(curves) / np.sqrt(len(curves)))


class Term(NamedTuple):
    """One term of the covariance.

    Attributes
    ----------
    colours : ndarray, shape (n_colours, n_bands)
        The factor C of the covariance in wavelength. If the curves have an ``rms`` of one, the
        colours give the term's amplitude in units of flux.
    curves : ndarray, shape (n_times, n_curves)
        The factor Φ of the covariance in time.
    correlation_days : float
        The correlation time τ. The default is a static term, and zero is white noise.
    fitted : bool
        Whether the fit of the hyperparameters may change the term's amplitude.
    rigid : bool
        Whether that fit may only scale the colours, all by one factor.
    clock : ndarray, shape (n_times,), optional
        It replaces the times. With the number of each exposure's visit, and a correlation time of
        zero, the term is constant during a visit and independent between visits.
    """

    colours: np.ndarray
    curves: np.ndarray
    correlation_days: float = np.inf
    fitted: bool = True
    rigid: bool = False
    clock: np.ndarray | None = None

    def times(self, days: np.ndarray) -> np.ndarray:
        """Return the times in which the term's correlation decays."""
        return days if self.clock is None else self.clock

    @property
    def rate(self) -> float:
        """The inverse of the correlation time, which is kept finite."""
        return 1 / max(self.correlation_days, 1e-12)

    def matvec(self, days: np.ndarray, series: np.ndarray) -> np.ndarray:
        """Multiply ``series``, whose first axis is time, by (ΦΦᵀ) ∘ exp(−|t − t′| / τ)."""
        decay, flat = np.exp(-self.rate * np.diff(self.times(days))), series.reshape(len(days), -1)
        given = (np.ascontiguousarray(array, float) for array in (self.curves, flat))
        return _matvec(decay, *given).reshape(series.shape)

    def sample(self, days: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """Draw ``count`` series (time × series) that have the term's covariance in time."""
        decay = np.exp(-self.rate * np.diff(self.times(days)))
        return _sample(decay, np.ascontiguousarray(self.curves, float), count, random)


Terms = dict[str, Term]


def static_term(name: str, colours: np.ndarray, curves: np.ndarray) -> Terms:
    """Build a static term whose curves have an ``rms`` of one, unless it is zero."""
    size, colours = rms(curves), np.atleast_2d(colours)
    return {name: Term(size * colours, curves / size)} if size * rms(colours) else {}


@dataclass(frozen=True)
class GaussianProcess:
    """A sum of independent terms.

    Attributes
    ----------
    days : ndarray, shape (n_times,)
        The times of the exposures, in increasing order.
    terms : dict of Term
        The terms, by name.
    ground : ndarray, shape (n_colours, n_bands), optional
        The colours of the static map, starting with the one that is least like the cloud's.
        ``fractional`` starts from them.
    """

    days: np.ndarray
    terms: Terms
    ground: np.ndarray | None = None

    def scaled(self, factor: float) -> "GaussianProcess":
        """Return the same process for fluxes that are multiplied by ``factor``."""
        terms = {name: t._replace(colours=factor * t.colours) for name, t in self.terms.items()}
        return replace(self, terms=terms)

    def covariance(self, precision: np.ndarray) -> "KalmanCovariance | WhiteNoise":
        """Return its covariance plus that of white noise with these inverse variances."""
        return KalmanCovariance(precision, self) if self.terms else WhiteNoise(precision)

    def matvec(self, flux: np.ndarray) -> np.ndarray:
        """Multiply a light curve (time × band) by the process's covariance."""
        parts = [t.matvec(self.days, flux @ t.colours.T) @ t.colours for t in self.terms.values()]
        return np.sum(parts, axis=0)

    def draw(self, random: np.random.Generator, count: int) -> Iterator[np.ndarray]:
        """Yield, for each term, ``count`` random light curves (draw × time × band)."""
        for term in self.terms.values():
            series = term.sample(self.days, count * len(term.colours), random)
            yield series.reshape(len(series), count, -1).swapaxes(0, 1) @ term.colours


class _Block(NamedTuple):
    """One step of the Kalman filter."""

    rows: slice
    predict: np.ndarray  # predicts the block's rows from the state before it
    whiten: np.ndarray  # is the inverse Cholesky factor of the innovations' covariance
    decay: np.ndarray  # carries the state across the block
    gain: np.ndarray  # updates the state from the whitened innovations


class KalmanCovariance:
    """The covariance of a Gaussian process plus white noise.

    Parameters
    ----------
    precision : ndarray, shape (n_times, n_bands)
        The inverse variance of the white noise. It is zero where a measurement is missing.
    process : GaussianProcess
        It must have at least one term.
    """

    def __init__(self, precision: np.ndarray, process: GaussianProcess) -> None:
        self.white, terms = WhiteNoise(precision), list(process.terms.values())
        colours = np.vstack([term.colours for term in terms])
        _, sizes, span = np.linalg.svd(
            colours / np.linalg.norm(colours, axis=1, keepdims=True), full_matrices=False
        )
        span = span[sizes > 1e-9]
        weighted = span * precision[:, None]
        strength, axes = np.linalg.eigh(weighted @ span.T)
        self._used = strength > 1e-12 * strength[:, -1:]
        # This projects each time's measurements onto rows of unit white noise: time × row × band.
        scale = self._used / np.sqrt(np.where(self._used, strength, 1))
        self._reduce = scale[:, :, None] * (axes.mT @ weighted)
        self._blocks = list(self._filter(process.days, terms))
        self.log_determinant = self.white.log_determinant - 2 * sum(
            np.log(block.whiten.diagonal()).sum() for block in self._blocks
        )

    def solve(self, flux: np.ndarray) -> np.ndarray:
        """Multiply a light curve (time × band), or each of a stack of them, by Σ⁻¹."""
        stack = flux.reshape(-1, *flux.shape[-2:]).transpose(1, 2, 0)
        explained = self._reduce.mT @ self._smooth(self._reduce @ stack)
        return self.white.solve(flux) - explained.transpose(2, 0, 1).reshape(flux.shape)

    def gram(self, first: Basis, second: Basis) -> np.ndarray:
        """Return pᵀ Σ⁻¹ q for each light curve p of the first basis and q of the second."""
        left, right = (self._reduce @ p.colours.T for p in (first, second))
        times, width = second.curves.shape
        together = max(1, MAX_ELEMENTS // (times * width * max(left.shape[1:])))
        parts = []
        for start in range(0, right.shape[2], together):
            rows = right[:, :, start : start + together, None] * second.curves[:, None, None]
            coloured = left.mT @ self._smooth(rows.reshape(*rows.shape[:2], -1))
            parts.append(np.vstack([first.curves.T @ one for one in coloured.swapaxes(0, 1)]))
        return self.white.gram(first, second) - np.hstack(parts)

    def whitened(self, given: np.ndarray | list[Basis]) -> np.ndarray:
        """Transform light curves so that their noise is white, with unit variance.

        ``given`` is a stack of light curves, or a list of bases whose members are added one by
        one. The result has a column for each. Only their parts in the colours that the terms span
        are kept.
        """
        if isinstance(given, np.ndarray):
            return self._whiten((self._reduce @ given.transpose(1, 2, 0))[self._used])
        colours, curves = (np.stack(parts, axis=1) for parts in zip(*given, strict=True))
        coloured = np.tensordot(self._reduce[self._used], colours, (1, 2))
        rows = coloured @ curves[np.nonzero(self._used)[0]]
        return self._whiten(rows.reshape(len(rows), -1))

    def _whiten(self, rows: np.ndarray) -> np.ndarray:
        """Run the filter forwards, and replace the rows by their whitened innovations."""
        state = np.zeros((len(self._blocks[0].decay), rows.shape[1]))
        for span, predict, whiten, decay, gain in self._blocks:
            rows[span] = whiten @ (rows[span] - predict @ state)
            state *= decay
            state += gain @ rows[span]
        return rows

    def _smooth(self, table: np.ndarray) -> np.ndarray:
        """Replace the rows (time × row × column) by the process's conditional mean."""
        rows = self._whiten(table[self._used])
        state = np.zeros((len(self._blocks[0].decay), rows.shape[1]))
        # These are the filter's steps again, transposed and in reverse order.
        for span, predict, whiten, decay, gain in reversed(self._blocks):
            rows[span] = whiten.T @ (rows[span] + gain.T @ state)
            state *= decay
            state -= predict.T @ rows[span]
        table[self._used] -= rows
        return table

    def _filter(self, days: np.ndarray, terms: list[Term]) -> Iterator[_Block]:
        """Yield the filter's steps. The state's covariance is the identity minus ``known``."""
        times, reduce = np.nonzero(self._used)[0], self._reduce[self._used]
        sizes = [len(term.colours) * term.curves.shape[1] for term in terms]
        rates = np.array([term.rate for term in terms])
        clocks = np.transpose([term.times(days) for term in terms])
        known, before = np.zeros((sum(sizes), sum(sizes))), clocks[0]

        def decayed(elapsed: np.ndarray) -> np.ndarray:
            return np.repeat(np.exp(-elapsed * rates), sizes, axis=-1)

        for first in range(0, len(times), BLOCK_ROWS):
            span = slice(first, first + BLOCK_ROWS)
            now, parts = clocks[times[span]], []
            local = np.eye(len(now))
            for term, own in zip(terms, now.T, strict=True):
                apart = np.abs(own[:, None] - own)
                coloured, curves = reduce[span] @ term.colours.T, term.curves[times[span]]
                local += (coloured @ coloured.T) * (curves @ curves.T) * np.exp(-term.rate * apart)
                parts.append((coloured[:, :, None] * curves[:, None]).reshape(len(now), -1))
            design, decay = np.hstack(parts), decayed(now[-1] - before)[:, None]
            predict = design * decayed(now - before)
            foreseen = known @ predict.T
            whiten = dtrtri(np.linalg.cholesky(local - predict @ foreseen), lower=True)[0]
            gain = ((design * decayed(now[-1] - now)).T - decay * foreseen) @ whiten.T
            known, before = decay * known * decay.T + gain @ gain.T, now[-1]
            yield _Block(span, predict, whiten, decay, gain)


@compiled
def _matvec(decay: np.ndarray, curves: np.ndarray, series: np.ndarray) -> np.ndarray:
    """Add a decaying sum over the earlier times and the present to one over the later times."""
    found, times = np.zeros_like(series), len(curves)
    for forwards in (True, False):
        state = np.zeros((curves.shape[1], series.shape[1]))
        for step in range(times):
            t = step if forwards else times - 1 - step
            fade = decay[t - 1 if forwards else t] if step else 0.0
            for i in range(len(state)):
                for j in range(series.shape[1]):
                    faded = fade * state[i, j]
                    state[i, j] = faded + curves[t, i] * series[t, j]
                    found[t, j] += curves[t, i] * (state[i, j] if forwards else faded)
    return found


# With fast maths, Numba's build of this function rounds differently once ArviZ has been imported.
@partial(compiled, fastmath=False)
def _sample(
    decay: np.ndarray, curves: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """Step an Ornstein–Uhlenbeck process for each curve through the times, and sum them."""
    found, state = np.zeros((len(curves), count)), np.zeros((curves.shape[1], count))
    for t in range(len(curves)):
        old = decay[t - 1] if t else 0.0
        new = np.sqrt(1 - old * old)
        for i in range(len(state)):
            if new:
                for j in range(count):
                    state[i, j] = old * state[i, j] + new * random.standard_normal()
            for j in range(count):
                found[t, j] += curves[t, i] * state[i, j]
    return found
