"""A user's light curve."""

import json

from exounmix.atomic import write_text
from exounmix.errors import InputError
from exounmix.extensions.given_geometry import checked
from exounmix.ingest.light_curves.entry import read_entry
from exounmix.job import Job, run
from exounmix.limits import Size
from exounmix.store import save


def main(job: Job) -> None:
    planned = Size(1, 1, job.params.nside, job.config["kernel"]["max_rank"])
    given = job.input.light_curve
    files = given if isinstance(given, str) else list(given), job.input.get("kernel")
    limit = job.config["memory_limit_mb"]
    curve = read_entry(job.wildcards.dataset, job.params.recipe, *files, planned, limit)
    if "sought" in curve.attrs and "orbit" not in job.params.recipe:
        raise InputError(f"{given}: its spin is unknown. Give an orbit, with auto for the spin.")
    save(checked(curve, job.params.recipe.get("orbit")), job.output[0])
    # For Snakemake's own process, which sizes the later jobs and may be unable to read netCDF.
    write_text(job.output.lengths, json.dumps(dict(curve.sizes)))


if __name__ == "__main__":
    run(main, globals()["snakemake"])
