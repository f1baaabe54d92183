"""The maps of one planet of a study as one key varies, to show what a skill score means."""

import json

import xarray as xr
from matplotlib.figure import Figure

from exounmix.evaluate.study import setting_text
from exounmix.plots.globe import blend, draw_map, hatch_unseen
from exounmix.plots.panels import colour_key
from exounmix.plots.style import as_text, colours_of


def draw(data: xr.Dataset, colours: dict[str, str]) -> Figure:
    """Draw the examples of ``collect.study``."""
    if "example_map" not in data:
        figure = Figure(figsize=(6, 1.5))
        figure.suptitle(f"{as_text(data.dataset)}: no planet was mapped")
        return figure
    key, names = data.example_value.key, list(map(str, data.component.values))
    values = zip(data.example_value.values.tolist(), data.example_skill.values, strict=True)
    titles = [f"{setting_text({key: value})}: skill {skill:.2f}" for value, skill in values]
    truth = "the truth" + f" of the last {key}" * (key in ("case", "planet"))
    maps = zip([*titles, truth], [*data.example_map, data.example_truth], strict=True)
    figure, shades = Figure(figsize=(3.2 * (len(titles) + 1), 2.9)), colours_of(names, colours)
    for axes, (title, fractions) in zip(figure.subplots(1, len(titles) + 1), maps, strict=True):
        draw_map(axes, blend(fractions.values, shades))
        hatch_unseen(axes, data.example_seen.values)
        axes.set_title(as_text(title[0].upper() + title[1:]), loc="center")
    colour_key(axes, names, shades)
    others = setting_text(json.loads(data.example_value.others))
    heading = f"{data.dataset}: example maps" + f", for {others}" * bool(others)
    figure.suptitle(as_text(heading), wrap=True)
    return figure
