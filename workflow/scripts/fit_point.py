"""One fit: a point of a sweep, or a refit for the intervals."""

import hashlib

from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.point import method_at
from exounmix.fitting.replicate import refit
from exounmix.fitting.run import run_fit
from exounmix.job import Job, run
from exounmix.store import checksums, load, save


def main(job: Job) -> None:
    curve = load(job.input.curve)
    chosen, truth, weather = (
        load(files[0]) if files else None
        for files in (job.input.chosen, job.input.truth, job.input.weather)
    )
    method = method_at(job.wildcards.method, job.params.settings, curve, chosen, weather)
    sources = checksums(job.input.curve, job.input.kernel, *job.input.truth, *job.input.weather)
    adopted = None if method.replicate is None else chosen
    if adopted is not None:
        sources["maps"] = hashlib.sha256(adopted.abundance.values.tobytes()).hexdigest()
    identity = [method.settings, job.params.code, sources]
    checkpoints = Checkpoints(job.output[0], identity, job.config["checkpoint_seconds"])
    kernel = load(job.input.kernel)
    if adopted is not None:
        save(refit(method, adopted, curve, kernel, weather, checkpoints), job.output[0])
    else:
        save(run_fit(method, curve, kernel, truth, checkpoints, weather), job.output[0])
    # A job that hangs on a choice reruns whenever the sweep behind it grows. With its last
    # checkpoint kept, it has nothing to compute unless the choice has changed.
    if chosen is None:
        checkpoints.discard()


if __name__ == "__main__":
    run(main, globals()["snakemake"])
