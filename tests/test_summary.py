"""The summary of an entry: its measures of fit, and the warnings that it gives."""

import io
import re
from dataclasses import replace

import numpy as np
import pytest

from exounmix.collect import result, sweeps
from exounmix.evaluate.uncertainty import combine_replicates
from exounmix.extensions.diagnostics import diagnose
from exounmix.extensions.weather import weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.selection import numbered
from exounmix.plots import result_composite
from exounmix.report.entry_summary import entry_page, rendered
from exounmix.store import as_stored
from support import ONE_FIT, ORBIT, ROOT, fit_with_weather, planned, run_fit, simulated_planet

METHOD = planned(
    {"simulations": {"b": {"fractional": ONE_FIT | {"iterations": 12}}}}, "b", "fractional"
)


def results(entry, counts=(3,), errors=1):
    curve = as_stored(
        simulated_planet(
            {"noise": [0.01] * 10} | ({} if "visits" in entry else {"times": 200}) | entry
        )[0]
    )
    curve["flux_error"] *= errors
    kernel = as_stored(kernel_dataset(curve, 8, {}))
    weather = as_stored(weather_dataset(curve, kernel))
    methods = [replace(METHOD, components=n, folds=2 if len(counts) > 1 else None) for n in counts]
    fits = [as_stored(numbered(run_fit(one, curve, kernel, weather=weather))) for one in methods]
    sweep = as_stored(sweeps.collect(fits[:1], components=fits))
    return {"fit": fits[0], "curve": curve, "kernel": kernel, "weather": weather, "sweep": sweep}


def measured(found):
    return diagnose(*(found[name] for name in ("fit", "curve", "kernel", "weather")))


def warnings_of(found):
    return " ".join(entry_page(**found)["Warnings"][0])


def composite(found):
    figure = result_composite.draw(
        result.collect([found["fit"]]).assign_attrs(found["fit"].attrs), {}
    )
    figure.savefig(io.BytesIO(), dpi=30)
    return figure.axes[0]


def test_a_sound_fit_has_no_warnings_and_a_chi_square_of_one():
    found = results({})
    assert warnings_of(found) == "There are no warnings."
    assert measured(found)[:2] == pytest.approx([1, 1], abs=0.15)
    assert not composite(found).get_xlabel()
    other = found["fit"].assign(abundance=found["fit"].abundance.roll(pixel=1) * 1.01)
    page = entry_page(**found, uncertainty=combine_replicates(found["fit"], [other] * 3))
    share = float(found["fit"].abundance[0].mean())
    # Three refits that are each 1% off, and Student's t of 2.353.
    assert f"{share:.1%} ({share * 0.97647:.1%}–{share * 1.02353:.1%})" in rendered(
        "b", page, False
    )
    assert "too narrow for the area fractions" in rendered("b", page, False)
    assert "too narrow" not in rendered("b", entry_page(**found), False)
    assert "&lt;b&gt;" in rendered("<b>", page, True)
    assert measured(results({"noise": [0.1] * 10})).resolved < 0.7 * measured(found).resolved


def test_rows_far_apart_with_no_length_are_said_to_be_taken_as_instants():
    found = results({"times": 60})
    curve, recipe = found["curve"], {"light_curve": "b.csv", "orbit": ORBIT}

    def said(curve, **keys):
        return warnings_of(
            found | {"curve": as_stored(curve.assign_attrs(parameters=recipe | keys))}
        )

    assert "taken as instants, yet they are 1.5 of a rotation apart" in said(curve)
    assert "instants" not in said(curve, exposure_hours=0)
    assert "instants" not in said(curve, orbit=ORBIT | {"spin_period_days": 50})
    assert "instants" not in said(curve.assign(exposure_hours=1 + 0 * curve.time))


def test_clouds_that_the_noise_hides_are_warned_of():
    found = results({"clouds": True, "times": 60, "noise": [0.15] * 10})
    assert found["fit"].weather == "absent"
    assert "could hide clouds" in warnings_of(found)


@pytest.mark.slow
def test_too_few_components_are_named():
    text = warnings_of(found := results({"times": 100}, counts=(2, 3)))
    assert "leaves more than noise" in text
    assert "suggest 3 components, but this fit has 2" in text
    assert "3 components predict the held-out data best" in warnings_of(found | {"weather": None})


def test_uncertainties_that_are_too_small_are_named():
    assert "more than their stated uncertainties" in warnings_of(
        results({"times": 100}, errors=0.5)
    )


def test_under_cloud_chi_square_counts_the_weather():
    visits = {"count": 10, "days": 4, "exposures": 24}
    found = results({"clouds": True, "visits": visits})
    assert measured(found).chi_square == pytest.approx(1, abs=0.2)
    assert "average cloud cover" in warnings_of(found)
    assert "change slowly" not in warnings_of(found)


def test_ground_that_changes_with_the_seasons_is_warned_of():
    entry = {"visits": {"count": 10, "days": 4, "exposures": 24}}
    first, second = (simulated_planet(entry, order)[0] for order in ((0, 1, 2), (0, 2, 1)))
    autumn = 0.5 + 0.3 * np.sin(first.time / 19)
    curve = as_stored(first.assign(flux=first.flux * autumn + second.flux * (1 - autumn)))
    fit = fit_with_weather(replace(METHOD, folds=None), curve, kernel_dataset(curve, 8, {}))
    assert "change slowly" in fit.caution


def test_one_rotation_is_drawn_by_longitude():
    found = results({"times": 30, "duration_days": ORBIT["spin_period_days"]})
    assert "hardly moves in latitude" in warnings_of(found)
    assert composite(found).get_xlabel() == "Longitude (°)"


def test_every_message_that_the_page_of_warnings_quotes_is_in_the_code():
    sources = (ROOT / "workflow/scripts/exounmix").rglob("*.py")
    code = re.sub(r'"\s+f?"', "", " ".join(path.read_text() for path in sources))
    rows = re.findall(r'^\| (".*?") \|', (ROOT / "docs/warnings.md").read_text(), re.MULTILINE)
    quoted = re.findall(r'"(.*?)"', " ".join(rows))
    assert len(quoted) > 25
    assert [text for text in quoted if text not in code] == []
