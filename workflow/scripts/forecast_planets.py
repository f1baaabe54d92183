"""Forecast one batch of a study's planets in closed form."""

from exounmix.forecast.batch import forecast_batch
from exounmix.job import Job, run
from exounmix.simulation.entry import PlanetFiles
from exounmix.store import save


def main(job: Job) -> None:
    # A parent workflow may have put a prefix before the paths that were planned.
    batch, placed = job.params.batch, dict(zip(job.params.paths, job.input.files, strict=True))
    files = []
    for one in batch["files"]:
        inputs = {role: [placed[path] for path in paths] for role, paths in one["inputs"].items()}
        inputs["means"] = job.input.means
        files.append(PlanetFiles.of(one["cover"], one["from_files"], inputs))
    save(forecast_batch(batch, files), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
