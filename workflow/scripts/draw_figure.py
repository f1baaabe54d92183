"""Draw one figure from its numbers alone, in the user's style if there is one."""

import importlib
import logging

import matplotlib.style

from exounmix.atomic import atomic_file
from exounmix.job import Job, run
from exounmix.plots.style import STYLE, stamp
from exounmix.plots.style_file import read_style
from exounmix.store import load


def main(job: Job) -> None:
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on the fonts' dates
    data = load(job.input[0])
    paths = getattr(job.input, "style", [])  # a released caller's job has no such input
    style = read_style(paths[0]) if paths else {}
    with matplotlib.style.context([STYLE, style]):
        figure = importlib.import_module(job.params.implementation).draw(data, job.params.colours)
        if "figure.figsize" in style:  # the style gives the width, and each figure keeps its shape
            width = style["figure.figsize"][0]
            figure.set_size_inches(width, width * figure.get_figheight() / figure.get_figwidth())
        stamp(figure, data)
        figure.draw_without_rendering()  # the layout needs a second pass to fit text around a map
        with atomic_file(job.output.png) as file:
            figure.savefig(file, format="png")
        figure.set_layout_engine("none")
        with atomic_file(job.output.pdf) as file:
            figure.savefig(file, format="pdf", metadata={"CreationDate": None})


if __name__ == "__main__":
    run(main, globals()["snakemake"])
