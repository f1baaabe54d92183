"""The figures' style files, their label on simulated data, their colours and their time axes."""

import io
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text

import draw_figure
import exounmix
from exounmix.collect import result, sweeps
from exounmix.errors import InputError
from exounmix.evaluate.wording import status_text
from exounmix.plots import (
    composite,
    draws,
    light_curve,
    prediction,
    result_composite,
    result_maps,
    result_spectra,
)
from exounmix.plots.style import PALETTE, WARNING_COLOUR, colours_of, stamp
from exounmix.plots.style_file import read_style
from exounmix.report.entry_summary import entry_page, rendered
from exounmix.store import load, save
from support import ROOT

RELEASE = ROOT / "tests/released/1b892fa"
FIT = load(RELEASE / "fractional.nc").assign_attrs(simulated=1, origin="Simulated light curve")
CHOSEN = {"ocean": "#0072B2", "soil": "#E69F00", "vegetation": "#009E73", "cloud": "#999999"}
DARK = "figure.facecolor: k\naxes.facecolor: k\nsavefig.facecolor: k\ntext.color: w\n"


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Run the drawing job on the spectra in a style. Return its figure and its PNG's pixels."""
    figures = []
    monkeypatch.setattr(draw_figure, "stamp", lambda *args: (figures.append(args[0]), stamp(*args)))

    class Inputs(list):
        style = (tmp_path / "my.mplstyle",)

    def draw(style):
        Inputs.style[0].write_text(style)
        save(result.collect([FIT]), tmp_path / "a.nc")
        output = SimpleNamespace(png=tmp_path / "a.png", pdf=tmp_path / "a.pdf")
        params = SimpleNamespace(implementation=result_spectra.__name__, colours={})
        inputs = Inputs([tmp_path / "a.nc"])
        draw_figure.main(SimpleNamespace(input=inputs, output=output, params=params))
        return figures[-1], plt.imread(output.png)

    return draw


def test_a_style_file_sets_fonts_sizes_widths_resolution_and_colours(drawn):
    figure, pixels = drawn(
        "font.family: serif\nfont.size: 13\nlines.linewidth: 4\nsavefig.dpi: 60\n"
        "figure.figsize: 7, 1\naxes.prop_cycle: cycler(color=['r', 'lime', 'b'])"
    )
    (axes,) = figure.axes
    assert pixels.shape[:2] == (int(420 * 4 / 5.8), 420)
    assert {line.get_color() for line in axes.lines} == {"#ff0000", "#00ff00", "#0000ff"}
    assert {line.get_linewidth() for line in axes.lines} == {4}
    own = [text for text in axes.findobj(Text) if text.get_text()]
    assert min(text.get_size() for text in own) > 10
    assert {text.get_family()[0] for text in own} == {"serif"}


def test_no_drawing_code_fixes_a_font_size():
    for module in (result_maps, result_composite):
        with plt.rc_context({"font.size": 30}):
            figure = module.draw(result.collect([FIT]), {})
            assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) > 20


@pytest.mark.filterwarnings("ignore:constrained_layout not applied", "ignore:Glyph")
@pytest.mark.parametrize(
    "style",
    [
        "",
        DARK,
        "font.size: 0\nfigure.labelsize: 0\ntext.color: w",
        f'savefig.facecolor: "{WARNING_COLOUR}"',
        "savefig.transparent: True\nsavefig.bbox: tight\nsavefig.pad_inches: 0",
        "font.size: 90\nfigure.constrained_layout.use: False",
        "font.family: cmex10\nfont.weight: 100\npatch.linewidth: 40",
    ],
)
def test_the_label_on_simulated_data_is_legible_in_any_style(drawn, style):
    figure, pixels = drawn(f"savefig.dpi: 100\n{style}")
    assert figure.get_supxlabel() == "Simulated light curve"
    corner = pixels[-24:, -130:]
    opaque = corner[corner[..., 3] == 1][:, :3]
    assert np.sum(np.abs(opaque - to_rgb(WARNING_COLOUR)).max(axis=1) < 0.25) > 100
    assert np.sum(opaque.min(axis=1) > 0.95) > 500


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"font.size: 9\nfont.sise: 9", "Bad key font.sise in file .*my.mplstyle, line 2"),
        (b"lines.linewidth: thick", "Bad value in file .*my.mplstyle.*, line 1"),
        (b"font.size = 9", "Missing colon in file .*my.mplstyle"),
        (b"\x89PNG\xff", "Cannot decode configuration file .*my.mplstyle"),
        (b"font.family: No Such Font", "my.mplstyle: .* that its font is installed"),
        (b"path.effects: []", "my.mplstyle: Matplotlib cannot draw with it"),
        (b"text.usetex: True", "my.mplstyle: text.usetex is True, and must be False"),
        (b"savefig.dpi: 5", "savefig.dpi is 5.0, and must be at least 50"),
        (b"savefig.pad_inches: -1", "must be at least 0"),
        (b"figure.figsize: 0, 0", "must be from 2 to 50 inches wide"),
    ],
)
def test_a_bad_style_file_is_explained(tmp_path, content, words):
    (tmp_path / "my.mplstyle").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_style(str(tmp_path / "my.mplstyle"))


def test_plot_follows_the_current_style():
    unnamed = FIT.assign_coords(component=["a", "b", "c"])
    assert exounmix.plot(unnamed).axes[-1].lines[0].get_color() == PALETTE[0].lower()
    with plt.rc_context({"font.size": 15, "axes.prop_cycle": "cycler(color='rgb')"}):
        figure = exounmix.plot(unnamed)
    assert figure.axes[-1].xaxis.label.get_size() == 15
    assert figure.axes[-1].lines[0].get_color() == "#ff0000"
    assert "Simulated" in figure.get_supxlabel()
    plt.close("all")


def legend_colours(figure):
    """Map each label in a figure's legends to the set of colours that it has there."""
    found = {}
    for legend in filter(None, (axes.get_legend() for axes in figure.axes)):
        for text, mark in zip(legend.texts, legend.legend_handles, strict=True):
            colour = mark.get_facecolor() if hasattr(mark, "get_facecolor") else mark.get_color()
            found.setdefault(text.get_text(), set()).add(to_hex(colour))
    return found


@pytest.mark.parametrize(
    "names",
    [
        ["component 1", "component 2", "component 3"],
        ["vegetation", "ocean", "soil"],
        ["sea", "ocean", "ice"],
        ["cloud", "land 3", "land 1"],
    ],
)
def test_a_surface_has_one_colour_in_every_figure(names):
    data = result.collect([FIT.assign_coords(component=names)])
    data = data.assign(abundance_draw=data.abundance.expand_dims(example=4))
    data["land_cover"] = "true_pixel", np.arange(48) % 2
    expected = legend_colours(result_spectra.draw(data, CHOSEN))
    assert len(set.union(*expected.values())) == 3
    data = data.isel(component=[2, 0, 1])  # another method may list them in another order
    for module in (result_composite, draws, composite):
        found = legend_colours(module.draw(data, CHOSEN))
        assert {name: found[name] for name in names} == expected
    maps = [axes for axes in result_maps.draw(data, CHOSEN).axes if axes.images]
    assert {axes.get_title(): {to_hex(axes.images[0].cmap(1.0))} for axes in maps} == expected


def test_twelve_components_have_twelve_colours():
    colours = colours_of([f"component {k}" for k in range(1, 13)], CHOSEN)
    assert len(set(colours)) == 12
    assert colours[:3] == colours_of([f"component {k}" for k in range(1, 4)], CHOSEN)


def predicted(days, bands):
    flux = xr.DataArray(np.ones((len(days), bands)), {"time": days, "wavelength": range(bands)})
    ends = {"predicted_low": flux - 1, "predicted_high": flux + 1}
    attributes = {"dataset": "b", "level": 0.9, "method": "l1tsv"}
    return xr.Dataset({"flux": flux, "model": flux, "mean_residual": 0} | ends, attrs=attributes)


@pytest.mark.parametrize(
    ("days", "shown"),
    [
        (100 + np.arange(50) ** 1.2, 50),
        (np.arange(300) / 7, 200),
        (np.add.outer([0, 30, 60], np.arange(20) / 24).ravel(), 20),
    ],
)
def test_the_prediction_is_drawn_against_time_and_says_what_it_leaves_out(days, shown):
    figure = prediction.draw(predicted(days, 2), {})
    top, _, below = figure.axes
    np.testing.assert_array_equal(top.lines[-1].get_xdata(), days[:shown])
    np.testing.assert_array_equal(below.lines[0].get_xdata(), days)
    assert top.get_xlabel() == below.get_xlabel() == "Time (days)"
    note = f"Only the first {shown} of {len(days)} times"
    assert (note in figure.get_suptitle()) == (shown < len(days))


@pytest.mark.parametrize("module", [light_curve, prediction])
def test_a_light_curve_says_when_bands_are_left_out(module):
    few, many = (module.draw(predicted(np.arange(9.0), bands), {}) for bands in (4, 6))
    assert "bands" not in few.get_suptitle()
    assert "only 4 of 6 bands" in many.get_suptitle()
    many.savefig(io.BytesIO(), dpi=20)


def test_a_figure_spells_out_its_abbreviations_and_never_says_unmixed():
    figure = Figure()
    figure.subplots().set(title="ℓ1+TSV", ylabel="MRSA")
    stamp(figure, FIT.assign_attrs(status="unmixed"))
    assert "MRSA: mean-removed spectral angle; TSV: total squared" in figure.get_supxlabel()
    assert "CPR" not in figure.get_supxlabel()
    assert figure.get_suptitle().startswith("Do not trust")
    assert "unmixed" not in figure.get_suptitle()
    assert status_text("unmixed") == "not converged"


def test_a_summary_lists_every_start_and_spells_out_its_abbreviations():
    curve, kernel = (load(RELEASE / f"{name}.nc") for name in ("light_curve", "kernel"))
    starts = {"start_status": ("start", ["completed"] * 2), "start_mrsa": ("start", [0.02, 0.003])}
    fit = FIT.assign(starts).assign_coords(start=[1, 34]).assign_attrs(status="iteration_limit")
    page = entry_page(fit, curve, kernel, sweeps.collect([FIT]), load(RELEASE / "weather.nc"))
    assert page["The fit"][1]["Start"] == ["1", "34"]
    assert "the status is not converged" in page["The fit"][0][0]
    assert "- MRSA: mean-removed spectral angle." in rendered("b", page, html=False)
