"""A user's light curve."""

from exounmix.fitting.given_spin import checked
from exounmix.ingest.entry import read_entry
from exounmix.job import Job, run
from exounmix.limits import Size
from exounmix.store import save


def main(job: Job) -> None:
    planned = Size(1, 1, job.params.nside, job.config["kernel"]["max_rank"])
    files = job.input.light_curve, job.input.get("kernel")
    limit = job.config["memory_limit_mb"]
    curve = read_entry(job.wildcards.dataset, job.params.recipe, *files, planned, limit)
    save(checked(curve, job.params.recipe.get("orbit")), job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
