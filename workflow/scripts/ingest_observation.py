"""A user's light curve."""

from dataclasses import replace
from pathlib import Path

from exounmix.errors import InputError
from exounmix.ingest.observation import read_observation
from exounmix.job import Job, run
from exounmix.limits import Size, check_memory
from exounmix.store import checksums, save


def main(job: Job) -> None:
    recipe, path, name = job.params.recipe, job.input.light_curve, job.wildcards.dataset
    curve = read_observation(
        path, recipe.get("orbit"), job.input.get("kernel"), recipe.get("kernel_ordering")
    )
    times, bands = curve.flux.shape
    if recipe["components"] > bands:
        raise InputError(
            f"{path}: has {bands} bands, which cannot separate {recipe['components']} components. "
            f"Set observations.{name}.components to {bands} or fewer."
        )
    size = Size(times, bands, job.params.nside, job.config["kernel"]["max_rank"])
    if "kernel" in curve:
        size = replace(size, nside=round((curve.sizes["pixel"] / 12) ** 0.5), ready_kernel=True)
    check_memory(name, size, job.config["memory_limit_mb"])
    simulated = recipe.get("simulated", False)
    curve.attrs = {
        "dataset": name,
        "simulated": simulated,
        "origin": f"{'Simulated light' if simulated else 'Light'} curve in {Path(path).name}",
        "sources": checksums(*job.input),
        "parameters": recipe,
    }
    if "flux_of_white_disc" in recipe:
        # Such a disc has the flux of a quarter of the sphere's pixels at full weight.
        curve.attrs["reference_pixels"] = 4 * recipe["flux_of_white_disc"]
    save(curve, job.output[0])


if __name__ == "__main__":
    run(main, globals()["snakemake"])
