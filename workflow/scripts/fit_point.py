"""One fit: a point of a sweep, or a refit of the adopted point on resampled data."""

from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.point import method_at, run_fit
from exounmix.job import Job, run
from exounmix.store import checksums, load, save


def main(job: Job) -> None:
    curve = load(job.input.curve)
    chosen = load(job.input.chosen[0]) if job.input.chosen else None
    truth = load(job.input.truth[0]) if job.input.truth else None
    method = method_at(job.wildcards.method, job.params.settings, curve, chosen)
    sources = checksums(job.input.curve, job.input.kernel, *job.input.truth)
    identity = [method.settings, job.params.code, sources]
    checkpoints = Checkpoints(job.output[0], identity, job.config["checkpoint_seconds"])
    save(run_fit(method, curve, load(job.input.kernel), truth, checkpoints), job.output[0])
    # A job that hangs on a choice reruns whenever the sweep behind it grows. With its last
    # checkpoint kept, it has nothing to compute unless the choice has changed.
    if chosen is None:
        checkpoints.discard()


if __name__ == "__main__":
    run(main, globals()["snakemake"])
