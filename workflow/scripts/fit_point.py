"""Fit one light curve with one method at one set of λ: load, solve, save.

The outer loop is ``iterate``, in exounmix/solvers/descent.py. It calls ``solver.advance``, which is
one iteration of the paper's algorithm, in exounmix/kuwata2022/l1tsv.py, trace.py or tikhonov.py.
For ``fractional`` it is in exounmix/solvers/fractional.py.
"""

from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.point import prepare_fit
from exounmix.job import Job, run
from exounmix.solvers.descent import iterate
from exounmix.store import checksums, load, save


def main(job: Job) -> None:
    # Load the light curve, the kernel and any other inputs.
    inputs = {role: load(path) for role, path in job.input.items()}
    sources = checksums(*(path for role, path in job.input.items() if role != "chosen"))
    identity = [job.params.code, sources]
    checkpoints = Checkpoints(job.output[0], identity, job.config["checkpoint_seconds"])
    task = prepare_fit(
        job.wildcards.method, job.params.settings, job.params.kind, checkpoints, **inputs
    )

    # Solve, from the last checkpoint if there is one.
    solver, start = task.method.solver(task.problem)
    fit = checkpoints.resume("fit", start)
    for _ in iterate(solver, fit):
        task.record(fit)
        checkpoints.save("fit", fit)

    # Save.
    save(task.result(fit), job.output[0])
    # A fit at an automatic λ reruns whenever the sweep behind that λ grows. With its last
    # checkpoint kept, it has nothing to compute unless the choice has changed.
    if "chosen" not in inputs:
        checkpoints.discard()


if __name__ == "__main__":
    run(main, globals()["snakemake"])
