"""Draw one figure from its numbers alone."""

import importlib
import logging

import matplotlib as mpl

from exounmix.atomic import atomic_file
from exounmix.job import Job, run
from exounmix.plots.style import STYLE, stamp
from exounmix.store import load


def main(job: Job) -> None:
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on the fonts' dates
    data = load(job.input[0])
    with mpl.rc_context(STYLE):
        figure = importlib.import_module(job.params.implementation).draw(data, job.params.colours)
        stamp(figure, data)
        with atomic_file(job.output.png) as file:
            figure.savefig(file, format="png")
        figure.set_layout_engine("none")
        with atomic_file(job.output.pdf) as file:
            figure.savefig(file, format="pdf", metadata={"CreationDate": None})


if __name__ == "__main__":
    run(main, globals()["snakemake"])
