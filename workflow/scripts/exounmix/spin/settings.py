"""The settings of the spin search. Each gain is a difference in the natural log of likelihood."""

from dataclasses import dataclass


@dataclass
class SearchSettings:
    """The constants, in the order in which the search uses them."""

    # The prior on the rotation period, when no range is given.
    shortest_days: float = 1 / 12  # A rocky planet breaks up at about this period.
    usual_days: float = 0.2  # Few planets rotate faster than this,
    unusual_weight: float = 0.01  # so shorter periods have this relative weight.

    # The white-noise likelihood.
    complete_fraction: float = 0.9  # Bands are fitted together if so many exposures have them all.
    band_groups: int = 10  # Otherwise they are summed into at most this many groups.
    signals: tuple[float, ...] = (0.3, 2.5, 20)  # These amplitudes of the map, in σ, are tried.
    glint_contrast: float = 8  # The fraction of open sea varies this many times more than albedo.

    # The periodogram.
    rotation_harmonics: int = 3  # It fits this many harmonics of the rotation,
    orbit_harmonics: int = 2  # each modulated by this many harmonics of the orbit.
    periodogram_peaks: int = 5  # Up to this many of its peaks are followed up,
    peak_fraction: float = 0.5  # if they reach this fraction of the highest.

    # The window function.
    alias_window: float = 0.6  # A peak above this gives an alias.
    identical_window: float = 0.98  # A peak above this makes two frequencies indistinguishable.
    window_peaks: int = 40  # Only this many of its peaks are used.

    # The grid.
    axes: int = 96  # It has this many spin axes,
    thinning: int = 3  # of which one in so many is tried at each period but the best.
    frequency_step: float = 0.2  # Its step is this many cycles over the observations.
    batch_size: int = 2**17  # This many values are evaluated at once, to fit in the cache.

    # The map's highest spherical-harmonic degree.
    grid_degree: int = 4  # This is for the grid, and for the first optimisations.
    cloudy_degree: int = 8  # This is for the final likelihood, if cloud is detected.
    clear_degree: int = 10  # This is for the final likelihood, if it is not.
    detail_gain: float = 2  # A lower degree is used instead if it loses less than this.

    # The local optimisations.
    ranked: int = 40  # This many of the grid's best points are ranked again, with glint.
    starts: int = 10  # This many starts are taken near the best period.
    other_starts: int = 4  # This many are taken at other periods, and before cloud is fitted.
    finalists: int = 8  # This many of the maxima are optimised again, at the final degree.
    optimiser_steps: int = 15  # Each optimisation takes at most this many steps,
    least_step_gain: float = 0.2  # and stops when one gains less than this.
    distinct_rad: float = 0.45  # Two starts must be at least this far apart.
    same_rad: float = 0.03  # Two maxima that are closer than this are the same.

    # With a filter wheel, each rival period gets a fit of its own.
    rival_periods: int = 3  # There are at most this many,
    rival_fraction: float = 0.2  # and their white-noise evidence is within this of the best.

    # The cloud model.
    kernel_rank: int = 160  # It is fitted with a kernel of this rank.
    cloud_iterations: int = 12  # Each fit takes at most this many iterations.
    cloud_fits: int = 3  # It is fitted at most so often as the spin improves.
    # Two of its fits can differ by this gain by chance. A smaller gain does not call for another
    # fit, and the log likelihoods of rival periods are divided by it before they are compared.
    fit_error: float = 10
    # These correlations between the map of glint and the darkness in the reddest band are tried.
    glint_correlations: tuple[float, ...] = (0.9, 0, -0.9)

    # The posterior.
    negligible_gain: float = 40  # A maximum this far below the best has no rivals worth trying.
    reweighed: int = 6  # This many peaks are weighed with clouds that share their spin.
    same_sigmas: float = 4  # A peak within this many σ of a better one is dropped.
    time_blocks: int = 24  # The tempering comes from the gradient's scatter between these blocks.
    trials: int = 100  # Each round of importance sampling shares this many between the peaks,
    fewest_trials: int = 24  # but gives each probable peak at least this many.
    sampling_rounds: int = 3  # There are at most this many rounds.
    proposal_width: float = 1.8  # The proposal is this many times as wide as the peak.
    representatives: int = 64  # The posterior's maps are averaged over this many spins.

    # The systematic errors.
    seasonal_bias_rad: float = 0.3  # Seasons that changed the whole map would bias the axis so,
    seasonal_tempering: float = 10  # and would exaggerate the log odds of two axes by this factor.
    cloud_drift: float = 0.012  # Drifting cloud biases the frequency by so many cycles a day,
    cloud_life_days: float = 30  # unless the observations last much longer than this.

    # The verdict.
    rotation_gain: float = 20  # For a period, a rotating map must gain this over latitudinal bands,
    detection_gain: float = 30  # and for a whole spin it must gain this.
    fewest_rotations: int = 3  # The observations must span this many rotations,
    least_arc_deg: float = 60  # and, if the axis is sought, this much of the orbit.
    widest_radius_deg: float = 30  # The axis's credible region must be no wider than this.
    found_probability: float = 0.99  # The spin is ambiguous unless one peak is this probable.
    same_period: float = 0.02  # Two senses of rotation may change the period by this fraction.
    gain_per_exposure: float = 0.15  # A rival to the user's spin must also gain this per exposure.


SEARCH = SearchSettings()
LEVEL = 0.9  # This is the probability of the credible intervals and regions.
