"""One fit: a point of a sweep, or a refit of the adopted point on resampled data."""

import json

from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.point import fit_point
from exounmix.job import Job, run
from exounmix.store import checksums, load, save


def main(job: Job) -> None:
    settings = dict(job.params.settings)
    automatic = [key for key, value in settings.items() if value == "auto"]
    for key in automatic:
        settings[key] = json.loads(load(job.input.chosen[0]).parameters)[key]
    curve = load(job.input.curve)
    # The sweep over components is planned before an observation's bands have been counted.
    settings["components"] = min(settings["components"], curve.sizes["wavelength"])
    identity = [
        settings,
        job.params.code,
        checksums(job.input.curve, job.input.kernel, *job.input.truth),
    ]
    checkpoints = Checkpoints(job.output[0], identity, job.config["checkpoint_seconds"])
    truth = load(job.input.truth[0]) if job.input.truth else None
    fit = fit_point(
        job.wildcards.method, settings, curve, load(job.input.kernel), truth, checkpoints
    )
    save(fit, job.output[0])
    # A job that hangs on a choice reruns whenever the sweep behind it grows. With its last
    # checkpoint kept, it has nothing to compute unless the choice has changed.
    if not automatic:
        checkpoints.discard()


if __name__ == "__main__":
    run(main, globals()["snakemake"])
