"""Every constant of the spin search. Differences in log likelihood are in natural logarithms."""

from dataclasses import dataclass


@dataclass
class SearchSettings:
    """The constants, in the order in which the search uses them."""

    # The prior on the rotation period, when no range is given. A rocky planet breaks up at about
    # two hours, and few come near that, so periods below the usual ones have a lower weight.
    shortest_days: float = 1 / 12
    usual_days: float = 0.2
    unusual_weight: float = 0.01

    # The white-noise likelihood. Bands are fitted together if this fraction of the exposures has
    # them all, and otherwise in groups. The prior S/N of the map is one of `signals`.
    complete_fraction: float = 0.9
    band_groups: int = 10
    signals: tuple[float, ...] = (0.3, 2.5, 20)

    # The periodogram fits so many harmonics of the rotation and of the orbit. Its highest peaks
    # are followed up, if they reach this fraction of the best one's height.
    rotation_harmonics: int = 3
    orbit_harmonics: int = 2
    periodogram_peaks: int = 5
    peak_fraction: float = 0.5

    # The window function gives aliases where it exceeds the first value, and makes two frequencies
    # indistinguishable where it exceeds the second.
    alias_window: float = 0.6
    identical_window: float = 0.98
    window_peaks: int = 40

    # The grid has so many axes, and a step in frequency of so many cycles over the observations.
    # It evaluates this many values at once, so that they stay in the processor's cache.
    axes: int = 96
    frequency_step: float = 0.2
    batch_size: int = 2**17

    # The map's highest spherical-harmonic degree: on the grid, and then with and without cloud.
    grid_degree: int = 4
    cloudy_degree: int = 8
    clear_degree: int = 10

    # Of the grid's best points, so many are ranked again, so many are optimised with white noise
    # and with the cloud model, and so many of the results are optimised at the higher degree.
    ranked: int = 40
    white_noise_starts: int = 6
    starts: int = 14
    finalists: int = 8
    optimiser_steps: int = 15
    # Starts must be this many radians apart. Two maxima that are closer than `same_rad` are one.
    distinct_rad: float = 0.45
    same_rad: float = 0.03

    # With a filter wheel, so many rival periods get a fit of their own, if their white-noise
    # likelihood is within this fraction of the best.
    rival_periods: int = 3
    rival_fraction: float = 0.2

    # The cloud model is fitted with a kernel of this rank. It is fitted again, up to so many times,
    # while the spin gains more than `fit_error`, by which two of its fits can differ by chance.
    kernel_rank: int = 160
    cloud_fits: int = 3
    fit_error: float = 10
    # These correlations between the map of glint and the darkness in the reddest band are tried.
    glint_correlations: tuple[float, ...] = (0.9, 0, -0.9)
    # The fraction of open sea typically varies this many times as much as the albedo does.
    glint_contrast: float = 8

    # A maximum this far below the best is dropped, and so is one within so many σ of a better one.
    negligible_gain: float = 40
    same_sigmas: float = 4
    # The likelihood is tempered by the scatter of its gradient between this many blocks of time.
    time_blocks: int = 24
    # Importance sampling shares so many trials between the peaks in each of so many rounds, from a
    # proposal that is this much wider than the peak.
    trials: int = 100
    fewest_trials: int = 24
    sampling_rounds: int = 3
    proposal_width: float = 1.8
    # Seasons that changed the whole map would bias the axis by this many radians.
    seasonal_bias_rad: float = 0.3

    # A spin is reported only if its features gain this much over latitudinal bands, which is well
    # above the logarithm of the number of spins tried. The other conditions follow.
    detection_gain: float = 30
    fewest_rotations: int = 3
    least_arc_deg: float = 60
    widest_radius_deg: float = 30
    found_probability: float = 0.99
    # To challenge a spin that the user gave, a rival must also gain this much for each exposure.
    gain_per_exposure: float = 0.15


SEARCH = SearchSettings()
LEVEL = 0.9  # This is the probability of the credible intervals and regions.
