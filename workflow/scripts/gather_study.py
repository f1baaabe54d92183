"""Collect the runs of a study into its netCDF file, its CSV table and its summary."""

from pathlib import Path

from exounmix.atomic import write_text
from exounmix.collect.study import collect
from exounmix.job import Job, run
from exounmix.report.entry_summary import rendered
from exounmix.report.study_summary import study_page, study_table
from exounmix.store import as_stored, load, save


def main(job: Job) -> None:
    name, files = job.wildcards.study, {Path(path).stem: path for path in job.input}
    axes, runs, goal = job.params.layout
    study = collect(
        name, dict(axes), runs, goal, lambda run: load(files[run]) if run in files else None
    )
    save(study := as_stored(study), job.output.numbers)
    write_text(job.output.table, study_table(study).to_csv(index=False))
    for path, html in ((job.output.markdown, False), (job.output.html, True)):
        write_text(path, rendered(f"{name} (simulated)", study_page(study), html))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
