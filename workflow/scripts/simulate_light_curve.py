"""Simulate a planet's light curve, and save it with the true maps and spectra."""

from exounmix.job import Job, run
from exounmix.lazy import released
from exounmix.simulation.entry import simulate_entry
from exounmix.store import save


def main(job: Job) -> None:
    curve, truth = simulate_entry(
        job.wildcards.dataset,
        job.params.recipe,
        job.params.nside,
        job.params.cover,
        next(iter(job.input.cover), None),
        dict(zip(job.params.from_files, job.input.spectra, strict=True)),
        job.input.means,
        next(iter(job.input.climate), None),
        list(job.input.coronagraph),
    )
    save(truth, job.output.truth)
    save(curve, job.output.curve)


__getattr__ = released(__name__, "scripts", "land_classes", "COVERS")

if __name__ == "__main__":
    run(main, globals()["snakemake"])
