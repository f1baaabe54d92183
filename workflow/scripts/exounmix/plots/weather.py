"""The Gaussian-process cloud model: spectrum, amplitudes, correlation times and cloud maps."""

from itertools import cycle

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from exounmix.evaluate.wording import AVERAGE_CLOUD, CLOUD_TERMS
from exounmix.plots.globe import draw_map, hatch_unseen
from exounmix.plots.panels import legend_below
from exounmix.plots.style import MARKERS, as_text, ink, palette, title


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the data of ``collect.weather``."""
    name, bad = as_text(data.dataset), int((data.frame_used == 0).sum())
    left_out = f"\n{bad} of {data.sizes['time']} times are left out as outliers" * bool(bad)
    if not data.term.size:
        figure = Figure(figsize=(5.8, 3.4))
        _amplitudes(figure.subplots(), data)
        figure.suptitle(f"{name}: no clouds are detected, so the noise is white{left_out}")
        return figure
    mapped = "cloud_map" in data
    figure = Figure(figsize=(10.5, 3.9 + 4 * mapped))
    top, *rest = figure.subfigures(1 + mapped, 1, squeeze=False).flat
    spectrum, amplitudes, correlation = top.subplots(1, 3)
    _spectrum(spectrum, data)
    _amplitudes(amplitudes, data)
    _correlation(correlation, data)
    for number, text in enumerate(["Spectrum", "Amplitude of each term", "Correlation in time"]):
        title(top.axes[number], number, text)
    if mapped:
        _maps(rest[0], data)
    absent = "No clouds are detected, but the fit allows for this much variability."
    verdict = absent if data.weather == "absent" else AVERAGE_CLOUD
    figure.suptitle(f"{name}: Gaussian-process cloud model. {verdict}{left_out}", wrap=True)
    return figure


def _term_colour(name: str) -> str:
    """Return the colour that a covariance term has in every panel."""
    return palette()[list(CLOUD_TERMS).index(name)]


def _spectrum(axes: Axes, data: xr.Dataset) -> None:
    """Draw the spectrum of the clouds' variability beside the planet's mean spectrum."""
    if "colour" in data:
        axes.plot(data.wavelength, data.colour, c=palette()[0], label="cloud minus surface")
    mean = data.mean_flux / data.mean_flux.mean()
    axes.plot(data.wavelength, mean, ":", color=ink(), label="whole planet")
    axes.set(xlabel="Wavelength (µm)", ylabel="Spectrum / its mean")
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    legend_below(axes, 1)


def _amplitudes(axes: Axes, data: xr.Dataset) -> None:
    """Draw each term's amplitude beside the white noise."""
    percent = 100 / data.mean_flux
    axes.plot(data.wavelength, percent * data.noise, "--", color=ink(), label="white noise")
    for name, marker in zip(data.term.values, cycle(MARKERS)):
        marker = marker if data.wavelength.size <= 30 else ""
        size, colour = percent * data.amplitude.sel(term=name), _term_colour(name)
        axes.plot(data.wavelength, size, marker=marker, c=colour, label=CLOUD_TERMS[name])
    axes.set(xlabel="Wavelength (µm)", ylabel="RMS (% of the band's flux)")
    if data.term.size:
        axes.set(yscale="log", ylim=(0.1 * float((percent * data.noise).min()), None))
    else:
        axes.set_ylim(0, 1.3 * axes.get_ylim()[1])
    legend_below(axes, 2)


def _correlation(axes: Axes, data: xr.Dataset) -> None:
    """Draw the correlation function of each term that has a finite correlation time."""
    span = float(np.ptp(data.time.values))
    lag = np.geomspace(span / 1e4, span, 200)
    fading = data.memory_days[(data.memory_days > 0) & np.isfinite(data.memory_days)]
    for days, name in {float(value): value.term.item() for value in fading}.items():
        label = f"{CLOUD_TERMS[name].partition(',')[0]}: {days:.3g} days"
        axes.plot(lag, np.exp(-lag / days), color=_term_colour(name), label=label)
    axes.set(xscale="log", xlabel="Time lag (days)", ylabel="Fitted correlation", ylim=(0, 1.05))
    if fading.size:
        legend_below(axes, 1)
    else:
        axes.text(0.5, 0.5, "Shorter than the sampling", ha="center", transform=axes.transAxes)


def _maps(figure: SubFigure, data: xr.Dataset) -> None:
    """Draw the most probable cloud anomaly at up to four times."""
    grid, top = figure.subplots(2, 2), 100 * float(abs(data.cloud_map * data.in_view).max())
    for axes in grid.flat:
        axes.set_axis_off()
    for number, (axes, day) in enumerate(zip(grid.flat, data.snapshot.values, strict=False), 3):
        now = data.sel(snapshot=day)
        image = draw_map(axes, 100 * now.cloud_map.values, cmap="BrBG", vmin=-top, vmax=top)
        hatch_unseen(axes, now.in_view.values)
        title(axes, number, f"Day {day:.1f}")
    label = "Cloud anomaly\n(% of the planet's mean albedo)\nHatched: out of view"
    figure.colorbar(image, ax=grid, label=label, shrink=0.7, pad=0.01)
