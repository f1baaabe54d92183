"""Simulate a planet's light curve, and save it with the true maps and spectra."""

from exounmix.job import Job, run
from exounmix.lazy import released
from exounmix.simulation.entry import PlanetFiles, simulate_entry
from exounmix.store import save


def main(job: Job) -> None:
    params = job.params
    files = PlanetFiles.of(params.cover, params.from_files, job.input)
    curve, truth = simulate_entry(job.wildcards.dataset, params.recipe, params.nside, files)
    save(truth, job.output.truth)
    save(curve, job.output.curve)


__getattr__ = released(__name__, "scripts", "land_classes", "COVERS")

if __name__ == "__main__":
    run(main, globals()["snakemake"])
