"""A Gaussian planet under Gaussian weather, and the steps that raise its marginal likelihood.

The fixed surface is a random map here, so that no map has to be fitted first. With α = Σ⁻¹ flux,
and K a term's covariance in time, the likelihood's gradient in the term's CᵀC is half of αᵀKα less
its expectation. Each round stretches C by the ratio of the two (MacKay 1992), and the white noise
likewise. The expectations come from simulated tables, with a fixed seed.
"""

from collections.abc import Iterable

import numpy as np
from scipy.ndimage import maximum_filter1d

from exounmix.gp.kalman import KalmanCovariance, Term, Weather
from exounmix.solvers.covariance import Basis, LowRankCovariance, WhiteNoise
from exounmix.solvers.problem import Problem

SIMULATIONS = 12
CONFIRMING = 4  # further sets of simulations, before a frame is left out
LEAST_FREEDOM = 0.2  # a colour that takes fewer degrees of freedom from the data is dropped
OUTLIER = 8  # standard deviations
# The terms that share each memory.
MEMORIES = {"clouds": ("clouds",), "seasons": ("seasons", "regions")}
SLOWER = 5  # the least ratio of the two memories
FEW_BANDS = 10
MOST_TILT = 1.0  # the tangent of a colour's turn in one round


class WeatherModel:
    """The mean spectrum, the terms, and each band's white noise in a cell of weight one.

    The term ``surface`` is the fixed map, and the size of the term ``free`` is neither fitted
    nor simulated. Every term's colours lie in the span of the orthonormal ``basis``.
    ``likelihood`` is the log likelihood at the start of the last round.
    """

    def __init__(
        self,
        problem: Problem,
        days: np.ndarray,
        terms: dict[str, Term],
        mean: np.ndarray,
        basis: np.ndarray,
        noise: float,
        floor: float,
    ) -> None:
        self.problem, self.days, self.terms, self.basis = problem, days, terms, basis
        self.mean, self.kept = mean, np.ones(len(days), dtype=bool)
        self.noise, self.floor = np.full(len(self.mean), noise), floor
        self.likelihood = -np.inf
        self._random = np.random.default_rng(0)
        self._strides = dict.fromkeys(MEMORIES, 0.4)

    @property
    def precision(self) -> np.ndarray:
        """Of the white noise. It is zero in the frames that are not ``kept``."""
        return self.problem.weight * self.kept[:, None] / self.noise**2

    @property
    def band_factor(self) -> float:
        """How many times ``FEW_BANDS`` there are, or one."""
        return max(1, len(self.mean) / FEW_BANDS)

    @property
    def weather(self) -> Weather:
        """Every term but the surface."""
        return Weather(self.days, {k: term for k, term in self.terms.items() if k != "surface"})

    def covariance(self) -> LowRankCovariance:
        """Of the flux about the mean spectrum's."""
        precision, weather = self.precision, self.weather
        noise = KalmanCovariance(precision, weather) if weather.terms else WhiteNoise(precision)
        return LowRankCovariance(noise, Basis(*self.terms["surface"][:2]))

    def pull(self, whole: LowRankCovariance, simulations: int = 0) -> np.ndarray:
        """α for the flux, then for so many simulated tables. It sets ``likelihood``."""
        precision = self.precision
        tables = self._random.normal(size=(1 + simulations, *precision.shape))
        tables /= np.sqrt(np.where(precision > 0, precision, 1))
        fitted = {name: term for name, term in self.terms.items() if name != "free"}
        tables += sum(Weather(self.days, fitted).draw(self._random, len(tables)))
        tables[0] = self.problem.flux - np.outer(self.problem.uniform_curve, self.mean)
        pulls = whole.solve(tables)
        self.likelihood = -0.5 * (np.vdot(tables[0], pulls[0]) + whole.log_determinant)
        return pulls

    def improve(self, screen: bool) -> None:
        """One round. With ``screen``, bad frames are left out first."""
        pulls, bad = self._pull_and_screen(screen)
        if bad:
            pulls, _ = self._pull_and_screen(screen=False)
        # Each term's most probable series, for the flux and the simulations: time × table × colour.
        series = {
            name: term.matvec(self.days, pulls.swapaxes(0, 1) @ term.colours.T)
            for name, term in self.terms.items()
        }
        moments = {
            name: np.einsum("tnq,ntb->nqb", s, pulls, optimize=True) for name, s in series.items()
        }
        memories, turn = self._memories(pulls), self._turn(series, moments, pulls[0])
        for name, term in list(self.terms.items()):
            colours = term.colours
            if name != "free":
                colours = _stretched(colours, moments[name] @ colours.T, name == "surface")
            self.terms[name] = Term(colours @ turn, term.curves, memories.get(name, term.memory))
            if not len(colours):
                del self.terms[name]
        self.basis = np.linalg.qr((self.basis @ turn).T)[0].T
        squares = np.sum(pulls**2 / np.where(self.precision > 0, self.precision, 1), axis=1)
        ratio = squares[0] / np.maximum(squares[1:].mean(axis=0), 1e-300)
        self.noise = np.maximum(self.noise * np.sqrt(ratio), self.floor)

    def screen_afresh(self) -> None:
        """Judge every frame again, as an early round's poor model may have wronged some."""
        if not self.kept.all():
            self.kept = np.ones_like(self.kept)
            while self._pull_and_screen(screen=True)[1]:
                pass

    def _pull_and_screen(self, screen: bool) -> tuple[np.ndarray, bool]:
        """The pulls, and whether any frame was then left out, which outdates them."""
        whole = self.covariance()
        pulls = self.pull(whole, SIMULATIONS)
        if not screen or not self._bad_frames([pulls]).any():
            return pulls, False
        # So few simulations now and then misjudge a sound frame.
        bad = self._bad_frames(self.pull(whole, SIMULATIONS) for _ in range(CONFIRMING))
        self.kept = self.kept & ~bad
        return pulls, bool(bad.any())

    def _bad_frames(self, sets: Iterable[np.ndarray]) -> np.ndarray:
        """The frames that their neighbours and the other bands fail to predict.

        α is a cell's error of prediction, over its variance. A bad frame spoils its neighbours'
        too, so only the worst nearby counts in one round.
        """
        variances = []
        for pulls in sets:
            along = np.concatenate([pulls, pulls @ self.basis.T], axis=2)
            variances.append(np.mean(along[1:] ** 2, axis=0))
        spread = np.sqrt(np.mean(variances, axis=0))
        scores = np.ma.array(np.abs(along[0]), mask=spread == 0) / spread
        typical = np.maximum(1.4826 * np.ma.median(scores, axis=0), 0.2)
        worst = (scores / typical).max(axis=1).filled(0)
        return (worst > OUTLIER) & (worst >= 0.6 * maximum_filter1d(worst, 9))

    def _memories(self, pulls: np.ndarray) -> dict[str, float]:
        """A step along the sign of each memory's gradient, which halves when the sign changes."""
        found, span = {}, self.days[-1] - self.days[0]
        limits = np.median(np.diff(np.unique(self.days), append=np.inf)) / 4, span / SLOWER
        for kind, names in MEMORIES.items():
            terms = {name: self.terms[name] for name in names if name in self.terms}
            slope = np.zeros(len(pulls))
            for term in terms.values():
                series = pulls.swapaxes(0, 1) @ term.colours.T
                longer = term._replace(memory=1.01 * term.memory).matvec(self.days, series)
                slope += np.sum(series * (longer - term.matvec(self.days, series)), axis=(0, 2))
            stride = self._strides[kind]
            stride *= 1.2 if (slope[0] - slope[1:].mean()) * stride > 0 else -0.5
            self._strides[kind] = stride = np.clip(stride, -0.7, 0.7)
            for name, term in terms.items():
                found[name] = float(np.clip(term.memory * np.exp(stride), *limits))
            limits = SLOWER * found.get("clouds", limits[0]), span
        return found

    def _turn(
        self, series: dict[str, np.ndarray], moments: dict[str, np.ndarray], pull: np.ndarray
    ) -> np.ndarray:
        """The map that tilts the basis towards each band's regression on the most probable parts.

        It moves the mean spectrum too.
        """
        inside = {name: term.colours @ self.basis.T for name, term in self.terms.items()}
        uniform = self.problem.uniform_curve
        parts = np.column_stack([sum(series[k][:, 0] @ c for k, c in inside.items()), uniform])
        slope = sum(c.T @ (moments[k][0] - moments[k][1:].mean(axis=0)) for k, c in inside.items())
        # The ridge stands for the parts' own uncertainty, which is about the noise. The slope errs
        # alike in each band, so that among many a faint colour's turn would be nothing but error.
        ridge = np.diag([len(parts) / 4 * self.band_factor] * len(self.basis) + [0.0])
        normal = np.einsum("tb,ti,tj->bij", self.precision, parts, parts, optimize=True) + ridge
        step = (np.linalg.pinv(normal) @ np.vstack([slope, uniform @ pull]).T[..., None])[..., 0].T
        self.mean = self.mean + step[-1]
        step = step[:-1] - step[:-1] @ self.basis.T @ self.basis
        left, tilts, right = np.linalg.svd(step, full_matrices=False)
        step -= left * np.maximum(tilts - MOST_TILT, 0) @ right
        return self.basis.T @ (self.basis + step)


def _stretched(colours: np.ndarray, moments: np.ndarray, keep: bool) -> np.ndarray:
    """``moments`` is C αᵀKα Cᵀ for the flux and each simulation, whose mean counts freedom."""
    seen, expected = moments[0], moments[1:].mean(axis=0)
    freedom, axes = np.linalg.eigh(expected)
    inverse_root = axes / np.sqrt(np.maximum(freedom, 1e-12)) @ axes.T
    ratios, axes = np.linalg.eigh(inverse_root @ seen @ inverse_root)
    stretch = (axes * np.sqrt(np.clip(ratios, 0.05, 20))).T
    freedom, axes = np.linalg.eigh(stretch @ expected @ stretch.T)
    kept = freedom > LEAST_FREEDOM
    kept[-1] |= keep
    return axes.T[kept] @ stretch @ colours
