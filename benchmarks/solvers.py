"""Time every solver and the kernel on one thread, beside the dense oracle and PyProximal."""

import importlib
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproximal
from numba import njit

from benchmarks.harness import ROOT, describe_machine, least_seconds, report, run_workflow
from exounmix.curves import kernel_of
from exounmix.fitting.setup import problem_of
from exounmix.forward.factor import factor_kernel
from exounmix.kuwata2022.l1tsv import L1TSV
from exounmix.kuwata2022.map_step import Penalty
from exounmix.kuwata2022.tikhonov import Tikhonov
from exounmix.kuwata2022.trace import Trace
from exounmix.solvers.descent import Fit, iterate, solve
from exounmix.solvers.fractional import Fractional
from exounmix.solvers.problem import Factors, Problem
from exounmix.solvers.starts import random_start
from exounmix.store import load

sys.path.append(str(ROOT / "tests"))
oracle = importlib.import_module("oracle")

TIKHONOV_GOAL = 2960
REPEATS = 20  # of a fast task, to make it about as long as a slow one


def main() -> None:
    """Measure on the paper's light curve, or on the bundled one where that cannot be had."""
    describe_machine()
    mirror = ROOT.parent / "shared/data"
    name = "earth-2008" if mirror.is_dir() else "earth-2019"
    with tempfile.TemporaryDirectory() as folder:
        run_workflow(Path(folder), {"mirror": str(mirror)}, [f"results/{name}/kernel.nc"], 1)
        curve, stored = (
            load(f"{folder}/results/{name}/{part}.nc") for part in ("light_curve", "kernel")
        )
    print(f"Simulated light curve {name}")
    problem, days = problem_of(curve, stored), curve.time.values
    start, dense = random_start(problem, 3, 34, after_noise=True), oracle.kernel(16, days)
    iterations(problem, dense, start)
    map_step(problem, dense)
    whole_fits(problem, start)
    seconds = least_seconds(
        {
            "ours": lambda: factor_kernel(kernel_of(curve, stored.lat.values, stored.lon.values)),
            "oracle": lambda: np.linalg.svd(oracle.kernel(16, days), full_matrices=False),
        },
        rounds=3,
    )
    report(
        "Building and factoring the kernel",
        ["", "s"],
        [[k, f"{v:.2f}"] for k, v in seconds.items()],
    )


def iterations(problem: Problem, dense: np.ndarray, start: Factors) -> None:
    """Time one outer iteration of each method. The oracle's spectrum steps are negligible."""
    here = solve(L1TSV(problem, iterations=20), start).current
    fixed, point = (problem.flux, dense, problem.singular[0]), (here.abundance.T, here.spectrum)
    laplacian = oracle.laplacian(16)
    pairs: dict[str, tuple[Any, Any]] = {
        "ℓ1+TSV": (
            L1TSV(problem),
            lambda: oracle.l1tsv_iteration(
                *fixed, laplacian, *point, 10**-3.5, 1e-4, 100, x_steps=5
            ),
        ),
        "Trace norm": (
            Trace(problem),
            lambda: oracle.trace_iteration(*fixed, *point, 10**2.1, 10**3.3),
        ),
        "Tikhonov, block": (
            Tikhonov(problem, algorithm="block"),
            lambda: oracle.tikhonov_iteration(*fixed, *point, 0.1, 100),
        ),
    }
    rows = []
    for name, (method, slow) in pairs.items():
        tasks = {"ours": partial(repeat, method.advance, here, 0), "oracle": slow}
        seconds = least_seconds(tasks, rounds=8 if name == "ℓ1+TSV" else 2)
        ours, theirs = seconds["ours"] / REPEATS, seconds["oracle"]
        rank = len(method.reduced.singular)
        rows.append(
            [name, rank, f"{1e3 * ours:.1f}", f"{1e3 * theirs:.0f}", f"{theirs / ours:.1f}"]
        )
    report("One iteration", ["Method", "Rank", "ms", "Dense oracle, ms", "Speed-up"], rows)


def map_step(problem: Problem, dense: np.ndarray) -> None:
    """Time one step of the ℓ1+TSV map update in each implementation."""
    method, laplacian, l1, tsv = L1TSV(problem), oracle.laplacian(16), 10**-3.5, 1e-4
    reduced, ones, target = method.reduced, np.ones(dense.shape[1]), problem.flux[:, -1]
    precision = 1 / target.var()
    lipschitz = precision * problem.singular[0] ** 2 + 24 * tsv
    factor = (reduced.singular[:, None] * reduced.right).astype(np.float32)
    small, rough = (reduced.left.T @ target).astype(np.float32), laplacian.astype(np.float32)

    class Smooth(pyproximal.ProxOperator):
        """The differentiable part of the objective, which includes the ℓ1 norm if a ≥ 0."""

        def __call__(self, a: np.ndarray) -> float:
            misfit = 0.5 * precision * np.sum((factor @ a - small) ** 2)
            return float(misfit + tsv * a @ (rough @ a) + l1 * a.sum())

        def grad(self, a: np.ndarray) -> np.ndarray:
            a = a.astype(np.float32, copy=False)
            return float(precision) * ((factor @ a - small) @ factor) + 2 * tsv * (rough @ a) + l1

    def ours() -> np.ndarray:
        return method.step(ones, reduced.left.T @ target, precision, Penalty(tsv, 0, l1))[0]

    def library() -> np.ndarray:
        return pyproximal.optimization.primal.ProximalGradient(
            Smooth(None, True),
            pyproximal.Box(0, np.inf),
            ones,
            tau=1 / lipschitz,
            niter=200,
            acceleration="fista",
        )

    def slow() -> np.ndarray:
        return oracle.mfista(dense, laplacian, target, precision, l1, tsv, ones, lipschitz, 200)

    packed = np.concatenate([blocks.ravel() for blocks in method.step.blocks])
    tasks: dict[str, Any] = {
        "Reading the float32 factor once": partial(stream, factor.ravel().view(np.int32)),
        "Reading our packed factor once": partial(stream, packed.view(np.int32)),
        "Ours": ours,
        "PyProximal's FISTA, float32 factor": library,
        "Dense oracle": slow,
    }
    seconds, expected = least_seconds(tasks, rounds=10), slow()
    limit, rows = seconds["Reading the float32 factor once"], []
    for name, task in tasks.items():
        gap = np.linalg.norm(task() - expected) / np.linalg.norm(expected)
        shown = "" if name.startswith("Reading") else f"{gap:.1%}"
        rows.append(
            [name, f"{seconds[name] / 200 * 1e6:.1f}", f"{seconds[name] / limit:.2f}", shown]
        )
    report(
        "One ℓ1+TSV map step",
        ["", "µs", "Over the streaming limit", "Map's distance from the oracle's"],
        rows,
    )


def whole_fits(problem: Problem, start: Factors) -> None:
    """Time each method from its start to its end."""
    rows, first = [], 0.0
    solve(Fractional(problem, 3, iterations=1), start)  # compile
    for kind in (L1TSV, Trace, Tikhonov, partial(Fractional, components=3)):
        started, reached = time.perf_counter(), []
        method: Any = kind(problem)
        origin = method.start() if isinstance(method, Fractional) else start
        fit = Fit(origin, origin)
        for _ in iterate(method, fit):
            if isinstance(method, Tikhonov) and fit.history["objective"][-1] <= TIKHONOV_GOAL:
                reached.append((f"Tikhonov to {TIKHONOV_GOAL}", fit.iteration, time.perf_counter()))
        for name, count, ended in [
            *reached[:1],
            (type(method).__name__, fit.iteration, time.perf_counter()),
        ]:
            first = first or ended - started
            rows.append([name, count, f"{ended - started:.1f}", f"{(ended - started) / first:.2f}"])
    report("Whole fits", ["Method", "Iterations", "s", "Over ℓ1+TSV"], rows)


def repeat(function: Any, *arguments: Any) -> None:
    """Call a function several times."""
    for _ in range(REPEATS):
        function(*arguments)


@njit
def stream(words: np.ndarray) -> int:
    """Read an array 200 times, doing as little as possible with it."""
    total = np.int32(0)
    for turn in range(200):
        for i in range(len(words)):
            total = np.int32(total ^ np.int32(words[i] + np.int32(turn)))
    return int(total)


if __name__ == "__main__":
    main()
