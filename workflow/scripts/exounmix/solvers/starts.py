"""Starting points for a fit: the paper's random one, and one from the data's extreme colours."""

import numpy as np

from exounmix.solvers.completion import completed
from exounmix.solvers.noise import estimate_noise
from exounmix.solvers.problem import Factors, Problem, Reduced


def random_start(problem: Problem, components: int, seed: int, after_noise: bool) -> Factors:
    """Draw uniform random maps and spectra, the A₀ and X₀ of the paper's algorithms.

    Parameters
    ----------
    problem : Problem
        The light curve and the kernel.
    components : int
        The number of surfaces.
    seed : int
        The seed of ``numpy.random.RandomState``. The authors' code uses 34.
    after_noise : bool
        If true, the draws follow those of a simulation's noise, as in the authors' cloudless
        experiment. If false, the spectra are scaled so that the model's mean is 0.9 of the data's,
        because a start that is too bright drives a spectrum to zero.

    Returns
    -------
    Factors
        Maps, shape (n_components, n_pixels), and spectra, shape (n_components, n_bands).
    """
    random = np.random.RandomState(seed)
    if after_noise:
        random.normal(size=problem.flux.shape)
    abundance = random.rand(problem.right.shape[1], components).T.copy()
    spectrum = random.rand(components, problem.flux.shape[1])
    if not after_noise:
        model = problem.model(Factors(abundance, spectrum))
        spectrum *= 0.9 * np.sum(problem.weight * problem.flux) / np.sum(problem.weight * model)
    return Factors(abundance, spectrum)


def colour_start(problem: Problem, components: int, modes: int) -> Factors:
    """Start from the most extreme spectra in a coarse linear map. This is not in the paper.

    Parameters
    ----------
    problem : Problem
        The light curve and the kernel.
    components : int
        The number of surfaces.
    modes : int
        About how many of the kernel's modes the coarse map uses. The workflow uses 32.

    Returns
    -------
    Factors
        Area fractions, shape (n_components, n_pixels), and spectra, shape (n_components, n_bands),
        in the unit of the flux over that of the kernel.
    """
    noise = estimate_noise(problem)
    gap_free = completed(problem, components, noise)
    return Colours(gap_free, Reduced(gap_free, 5e-3), components, noise).extreme_start(modes)


class Colours:
    """The planet's departures from its mean spectrum, and their principal components.

    A colour is a spectrum multiplied by ``reduced.gain``. ``plane`` holds the leading principal
    components as orthonormal rows, shape (n_components − 1, n_bands).
    """

    def __init__(self, problem: Problem, reduced: Reduced, components: int, noise: float) -> None:
        self.reduced = reduced
        self.mean = problem.mean_spectrum * reduced.gain
        uniform = reduced.curves(np.ones((1, problem.right.shape[1])))
        _, data = reduced.data(uniform, problem.mean_spectrum[None])
        self._departure = data - uniform.T * self.mean
        few = len(self._departure) < components
        self.plane = np.linalg.svd(self._departure, full_matrices=few)[2][: components - 1]
        # A weaker mode would put more noise in each pixel than a thirtieth of the mean colour.
        self._weakest = 30 * noise / np.linalg.norm(self.mean) / np.sqrt(reduced.right.shape[1])

    def coarse_map(self, modes: int) -> np.ndarray:
        """Return each pixel's coordinates in the plane, from about this many kernel modes."""
        singular = self.reduced.singular
        cut = max(singular[min(modes, len(singular) - 1)], self._weakest)
        inverse = singular**3 / (singular**4 + cut**4)
        return self.reduced.right.T @ (inverse[:, None] * self._departure @ self.plane.T)

    def extreme_start(self, modes: int) -> Factors:
        """Find the pixels that span the largest simplex (Winter 1999), and unmix the others."""
        places = self.coarse_map(modes)
        corners = np.column_stack([np.ones(len(places)), places / np.abs(places).max()])
        chosen, rest = [], corners.copy()
        for _ in range(corners.shape[1]):
            chosen.append(int(np.argmax(np.sum(rest**2, axis=1))))
            rest -= rest @ np.linalg.pinv(rest[chosen[-1:]]) @ rest[chosen[-1:]]
        # Swapping a corner for a pixel multiplies the volume by that pixel's barycentric weight.
        for k in list(range(len(chosen))) * 3:
            chosen[k] = int(np.argmax(np.abs(corners @ np.linalg.pinv(corners[chosen])[:, k])))
        floor = 0.02 * np.abs(self.mean)
        spectrum = np.maximum(self.mean + places[chosen] @ self.plane, floor) / self.reduced.gain
        fractions = np.maximum(corners @ np.linalg.pinv(corners[chosen]), 1e-3).T
        return Factors(np.ascontiguousarray(fractions / fractions.sum(axis=0)), spectrum)
