"""The posterior's speed and memory, its rate beside NumPyro's, and its calibration."""

import importlib
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import jax
import numpy as np
import xarray as xr
from numpyro.infer import MCMC, NUTS
from scipy.stats import kstest

from benchmarks.harness import ROOT, describe_machine, least_seconds, report, run_workflow
from exounmix.curves import kernel_of
from exounmix.evaluate.convergence import convergence_diagnostics
from exounmix.extensions.likelihood import full_likelihood
from exounmix.extensions.weather import posterior_weather_dataset
from exounmix.fitting.kernel import kernel_dataset
from exounmix.forward.sphere import pixel_centres
from exounmix.gp.maps import grid_harmonics
from exounmix.notebook import simulate, unmix
from exounmix.sampling.chain import START, model_of, run_chain
from exounmix.sampling.glint_likelihood import no_glint
from exounmix.sampling.labels import common_order
from exounmix.sampling.likelihood import ReducedLikelihood
from exounmix.sampling.prior import fractions

sys.path.append(str(ROOT / "tests"))
literal = importlib.import_module("posterior_oracle")

CHAINS, WARMUP, DRAWS, SURFACES = 4, 250, 1000, 3
CALIBRATED = 120  # planets
Draws = tuple[np.ndarray, np.ndarray, np.ndarray]  # normals, maps and ratios


FAINT = {
    "telescope": {"diameter_m": 8},
    "star": {"distance_pc": 5},
    "bands_um": [[0.40, 0.48], [0.48, 0.57], [0.57, 0.68], [0.68, 0.78], [0.78, 0.90]],
    "land_cover": "random",
}


def planet(exposures: int) -> dict:
    """Return the keys of a faint, cloudy planet that is observed for 1,000 hours."""
    visits = {"count": 20, "days": 50 / 24, "exposures": exposures // 20}
    orbit = {"inclination_deg": 36, "obliquity_deg": 77, "equinox_phase_deg": 233}
    clouds = {"cover": 0.59, "memory_days": 5.1, "albedo": 0.57, "land_preference": -0.08}
    keys = {"seed": 124906, "orbit": orbit, "clouds": clouds | {"brightening": 1}, "visits": visits}
    return FAINT | keys | {"method": "posterior"}


def whole_runs() -> None:
    """Time the jobs for two numbers of exposures, and then ``unmix`` beside the paper's fit."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        config = {"inputs": "bundled", "simulations": {f"b{n}": planet(n) for n in (1000, 10_000)}}
        targets = [f"results/{name}/posterior.nc" for name in config["simulations"]]
        _, jobs = run_workflow(Path(folder), config, [*targets, "results/earth-2019/l1tsv.nc"], 1)
    for name in config["simulations"]:
        own = [job for job in jobs if name in job.log.parts]
        sampling = sum(job.seconds for job in own if job.rule == "sample_chain")
        others = sum(job.seconds for job in own if "simulate" not in job.rule) - sampling
        rows.append([name[1:], f"{sampling:.0f}", f"{others:.0f}", max(j.megabytes for j in own)])
    report("The posterior's jobs", ["Times", "Chains, s", "The rest, s", "Peak MB"], rows)
    curve, started = simulate(**planet(1000))[0], time.perf_counter()
    unmix(curve, method="posterior")
    seconds, fit = (
        time.perf_counter() - started,
        next(j.seconds for j in jobs if j.rule == "fit_point"),
    )
    report(
        "unmix", ["s", f"Over ℓ1+TSV's {fit:.1f} s"], [[f"{seconds:.0f}", f"{seconds / fit:.1f}"]]
    )


def observing_errors() -> None:
    """Time the jobs for an exact orbit with no offsets, and for an uncertain one with offsets."""
    exact = planet(1000) | {"telescope": {"diameter_m": 8, "noise_floor": 0}}
    uncertain = planet(1000) | {"assumed_inclination_deg": {"mean": 44, "sd": 6}}
    entries = {"exact": exact, "uncertain": uncertain | {"visit_offsets": 0.1}}
    with tempfile.TemporaryDirectory() as folder:
        targets = [f"results/{name}/posterior.nc" for name in entries]
        _, jobs = run_workflow(
            Path(folder), {"inputs": "bundled", "simulations": entries}, targets, 1
        )
    fitting = [job for job in jobs if "simulate" not in job.rule]
    seconds = {name: sum(j.seconds for j in fitting if name in j.log.parts) for name in entries}
    rows = [[name, f"{s:.0f}", f"{s / seconds['exact']:.2f}"] for name, s in seconds.items()]
    report("An uncertain orbit and visit offsets", ["", "The posterior's jobs, s", "Ratio"], rows)


def by_nutpie(
    data: ReducedLikelihood, harmonics: np.ndarray, seed: int, draws: int = DRAWS
) -> Draws:
    """Run one chain with the compiled density."""
    chain = run_chain(model_of(data, SURFACES), WARMUP, draws, seed)
    return chain.normals, fractions(chain.fields, harmonics), chain.ratios


def rates(data: ReducedLikelihood, harmonics: np.ndarray) -> None:
    """NumPyro samples the model as it is written, in single precision. Compiling is not timed."""
    size = 3 + (SURFACES - 1) * len(harmonics)

    def potential(point: jax.Array) -> jax.Array:
        logs = point[size:].reshape(SURFACES, -1)
        return -literal.log_density(point[:size], logs, data, harmonics, jax.numpy)

    sampler = MCMC(
        NUTS(potential_fn=potential), num_warmup=WARMUP, num_samples=DRAWS, progress_bar=False
    )

    @jax.jit
    def points_from(key: jax.Array) -> jax.Array:
        sampler.run(
            key, init_params=START * jax.random.normal(key, (size + SURFACES * len(data.knots),))
        )
        return sampler.get_samples()

    compiled = points_from.lower(jax.random.key(0)).compile()

    def by_numpyro(_: ReducedLikelihood, harmonics: np.ndarray, seed: int) -> Draws:
        points = np.array(compiled(jax.random.key(seed)), float)
        maps = np.array([literal.planet(point[:size], harmonics, SURFACES)[0] for point in points])
        return points[:, :3], maps, np.exp(points[:, size:].reshape(DRAWS, SURFACES, -1))

    rows, each = [], ("chain", "draw", "component")
    for name, sample in (("nutpie, with our density", by_nutpie), ("NumPyro", by_numpyro)):
        started = time.process_time()
        chains = [sample(data, harmonics, seed) for seed in range(CHAINS)]
        seconds = time.process_time() - started
        _, maps, ratios = map(np.concatenate, zip(*chains, strict=True))
        order = common_order(maps @ data.modes[:8].T * data.strength[:8], ratios)[:, :, None]
        shares, ratios = (
            np.take_along_axis(values, order, 1).reshape(CHAINS, DRAWS, SURFACES, -1)
            for values in (maps.mean(axis=2, keepdims=True), ratios)
        )
        draws = {"spectrum": ((*each, "wavelength"), ratios), "share": (each, shares[..., 0])}
        found = convergence_diagnostics(
            xr.Dataset(draws, {"chain": range(CHAINS), "draw": range(DRAWS)})
        )
        rate = found["ess"] / seconds
        rows.append(
            [name, f"{seconds:.0f}", f"{found['r_hat']:.2f}", f"{found['ess']:.0f}", f"{rate:.1f}"]
        )
    report("Samplers", ["", "Processor s", "R̂", "Least effective sample", "Each second"], rows)


def glint_cost(data: ReducedLikelihood, harmonics: np.ndarray) -> None:
    """Time a chain with the glint in the model, and one without it."""
    lambertian = data._replace(glint=no_glint(harmonics.shape[1], data.overlaps.size))
    kinds = {"With": data, "Without": lambertian}
    seconds = least_seconds({k: partial(by_nutpie, v, harmonics, 0) for k, v in kinds.items()}, 1)
    rows = [[name, f"{s:.1f}", f"{s / seconds['Without']:.2f}"] for name, s in seconds.items()]
    report("Glint", ["", "A chain, s", "Ratio"], rows)


def gibbous() -> None:
    """Score wet planets that are never crescents, with and without glint in the model."""
    rows, fit = [], partial(unmix, method="posterior", posterior={"chains": 2, "draws": 700})
    for seed, obliquity in enumerate((35, 50, 65, 80)):
        curve, truth = simulate(
            **FAINT,
            seed=seed,
            orbit={"inclination_deg": 70, "obliquity_deg": obliquity},
            phase_angle_deg=[0, 85],
            visits={"count": 16, "days": 2, "exposure_hours": 2},
            clouds=True,
            glint=True,
        )
        with tempfile.NamedTemporaryFile(suffix=".npy") as file:
            np.save(file.name, kernel_of(curve, *pixel_centres(16)).rows(slice(None)))
            lambertian = fit(curve, truth=truth, kernel=file.name, kernel_ordering="ring")
        rows.append([f"{one.skill:.3f}" for one in (fit(curve, truth=truth), lambertian)])
    report("Skill at gibbous phases", ["With glint in the model", "Without"], rows)


def calibration(data: ReducedLikelihood, harmonics: np.ndarray) -> None:
    """Run simulation-based calibration: the ranks of true values should be uniform."""

    def sample(data: ReducedLikelihood, seed: int) -> Draws:
        return by_nutpie(data, harmonics, seed, 300)

    rows = [
        [
            name,
            f"{np.mean(abs(np.array(ranks) - 0.5) < 0.45):.0%}",
            f"{kstest(ranks, 'uniform').pvalue:.2f}",
        ]
        for name, ranks in literal.ranks(data, harmonics, SURFACES, sample, CALIBRATED).items()
    ]
    report("Calibration", ["", "Inside the 90% interval", "Kolmogorov–Smirnov p"], rows)


def reduced() -> tuple[ReducedLikelihood, np.ndarray]:
    """Return the reduced likelihood of 1,000 exposures, and the harmonics on its grid."""
    curve = simulate(**planet(1000))[0]
    kernel = kernel_dataset(curve, 16, {})
    observed = full_likelihood(curve, kernel, posterior_weather_dataset(curve, kernel))
    return observed.reduced(), grid_harmonics()


if __name__ == "__main__":
    describe_machine()
    known = reduced()
    by_nutpie(*known, 0, 20)  # compile
    whole_runs()
    observing_errors()
    glint_cost(*known)
    gibbous()
    rates(*known)
    calibration(*known)
