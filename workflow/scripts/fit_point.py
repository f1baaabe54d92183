"""One fit, with checkpoints: a point of a sweep, or a refit for the intervals."""

from exounmix.fitting.checkpoint import Checkpoints
from exounmix.job import Job, run
from exounmix.stage_job import result_of
from exounmix.store import checksums, save


def main(job: Job) -> None:
    # A job that hangs on a choice reruns whenever the sweep behind it grows. With its last
    # checkpoint kept, it has nothing to compute unless the choice has changed.
    sources = checksums(*(path for role, path in job.input.items() if role != "chosen"))
    identity = [job.params.code, sources]
    checkpoints = Checkpoints(job.output[0], identity, job.config["checkpoint_seconds"])
    save(result_of(job, checkpoints=checkpoints), job.output[0])
    if not job.input.get("chosen"):
        checkpoints.discard()


if __name__ == "__main__":
    run(main, globals()["snakemake"])
