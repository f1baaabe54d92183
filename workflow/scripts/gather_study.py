"""Collect the runs of a study into its netCDF file, its CSV table and its summary."""

import csv
import shutil
from pathlib import Path

import pandas as pd

from exounmix.atomic import write_text
from exounmix.collect.study import collect
from exounmix.job import Job, run
from exounmix.plan.stages import SPARES
from exounmix.report.entry_summary import rendered
from exounmix.report.study_summary import study_page, study_table
from exounmix.store import as_stored, load, save


def main(job: Job) -> None:
    name, files = job.wildcards.study, {Path(path).stem: path for path in job.input.runs}
    layout = job.params.layout
    forecasts = pd.concat(load(path).to_dataframe() for path in job.input.forecasts)
    study = collect(
        name,
        dict(layout["axes"]),
        layout["runs"],
        layout["settings"],
        lambda run: load(files[run]) if run in files else None,
        forecasts.reset_index(drop=True),
    )
    save(study := as_stored(study), job.output.numbers)
    table = study_table(study).to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC)
    write_text(job.output.table, table)
    page = study_page(study)
    for path, html in ((job.output.markdown, False), (job.output.html, True)):
        write_text(path, rendered(f"{name} (simulated)", page, html))
    shutil.rmtree(Path(job.output.numbers).with_name("runs") / SPARES, ignore_errors=True)


if __name__ == "__main__":
    run(main, globals()["snakemake"])
