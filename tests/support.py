"""Made-up planets and scratch runs of the workflow, for all the tests."""

import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import healpy as hp
import numpy as np
import pandas as pd
import yaml

import oracle
from exounmix.extensions.replicate import Refit
from exounmix.extensions.weather import weather_dataset
from exounmix.extensions.weather_run import WeatherRun
from exounmix.fitting.kernel import kernel_dataset
from exounmix.fitting.selection import named_by_truth
from exounmix.forward.sphere import face_tiles
from exounmix.forward.surfaces import cover_of, grouped
from exounmix.limits import nside_of
from exounmix.plan.datasets import plan_datasets
from exounmix.plan.settings import merged, shipped_settings
from exounmix.simulation.planet import simulate_planet
from exounmix.solvers.problem import Factors, Problem
from exounmix.spin.settings import SEARCH
from exounmix.store import as_stored, load
from pythons import CLEAN, warm_python

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
SPECTRA = np.array(
    [
        [0.20, 0.13, 0.08, 0.05, 0.05, 0.04],
        [0.08, 0.18, 0.32, 0.40, 0.43, 0.45],
        [0.05, 0.10, 0.05, 0.30, 0.52, 0.55],
    ]
)
# Ocean, soil, vegetation and cloud, in the paper's bands.
BAND_MEANS = np.loadtxt(ROOT / "workflow/resources/band_means.csv", delimiter=",", skiprows=3).T[2:]
# Latitude, longitude, radius and surface of each continent.
CONTINENTS = [(30, 60, 38, 1), (-10, -70, 35, 2), (40, -160, 30, 2)]
ORBIT = {
    "inclination_deg": 30,
    "obliquity_deg": 70,
    "equinox_phase_deg": 200,
    "orbital_period_days": 120,
    "spin_period_days": 1.37,
}
# Fewer of the kernel's modes, and an earlier stop.
QUICK = {"rank_tolerance": 0.01, "tolerance": 0.01}
ONE_FIT = QUICK | {
    "sweep": {"lambda_tsv": [], "purity": [], "components": []},
    "lambda_tsv": 0.1,
    "purity": 4,
    "folds": 2,
    "replicates": 3,
}


@dataclass
class Planet:
    nside: int
    days: np.ndarray
    W: np.ndarray
    maps: np.ndarray
    flux: np.ndarray
    start: Factors

    def problem(self, flux=None, error=None):
        factors = np.linalg.svd(self.W, full_matrices=False)
        flux = self.flux if flux is None else flux
        return Problem.from_flux(flux, factors, face_tiles(self.nside), error)


def continents(nside):
    classes = np.zeros(12 * nside**2, dtype=int)
    for lat, lon, radius, surface in CONTINENTS:
        classes[hp.query_disc(nside, hp.ang2vec(lon, lat, lonlat=True), np.radians(radius))] = (
            surface
        )
    return np.eye(3)[classes].T


def small_planet(nside=4, times=96, noise=0.01, seed=0):
    random = np.random.default_rng(seed)
    days = np.linspace(0, 360, times)
    W, maps = oracle.kernel(nside, days, inclination=50, obliquity=60), continents(nside)
    flux = W @ maps.T @ SPECTRA
    flux += noise * flux.mean() * random.normal(size=flux.shape)
    start = Factors(random.random(maps.shape), SPECTRA * random.uniform(0.5, 1.2, SPECTRA.shape))
    return Planet(nside, days, W, maps, flux, start)


def planet_table(days, orbit=ORBIT):
    """The light curve of the test continents, by the oracle's geometry."""
    flux = oracle.kernel(16, days, *orbit.values()) @ continents(16).T @ SPECTRA
    flux += 0.01 * flux.mean() * np.random.default_rng(3).normal(size=flux.shape)
    return pd.DataFrame({"time": days} | {f"{4 + b}00nm": band for b, band in enumerate(flux.T)})


def simulated_planet(entry, surfaces=(0, 1, 2, 3)):
    """A simulation of the test continents, in the paper's bands, to be fitted at nside 8."""
    config = shipped_settings({"simulations": {"b": {"orbit": ORBIT, "true_nside": 16} | entry}})
    recipe = plan_datasets(config)["b"].recipe
    spectra = BAND_MEANS[list(surfaces[: len(recipe["spectra"])])]
    return simulate_planet(recipe, continents(16), spectra, 8, dataset="b", origin="", sources="")


def refitted(folder, method):
    """A dataset's fit, made again from its light curve by the functions that the jobs call."""
    curve, truth = (load(folder / f"{name}.nc") for name in ("light_curve", "truth"))
    kernel = as_stored(kernel_dataset(curve, nside_of(truth.sizes["fit_pixel"]), {}))
    return named_by_truth(as_stored(fit_with_weather(method, curve, kernel, truth)), truth)


def run_fit(*arguments, **keywords):
    return WeatherRun(*arguments, **keywords).complete()


def fit_with_weather(method, curve, kernel, truth=None):
    weather = weather_dataset(curve, kernel) if method.models_weather else None
    return run_fit(method, curve, kernel, truth, weather=weather)


def refit(method, fit, curve, kernel, weather):
    return Refit(method, curve, kernel, weather=weather, chosen=fit).complete()


@contextmanager
def coarsely():
    """Search for the spin with coarser maps and fewer trials, for tests of the search's logic."""
    search = {"cloudy_degree": 5, "clear_degree": 6, "rival_periods": 2, "kernel_rank": 64}
    search |= {"starts": 4, "other_starts": 2, "ranked": 20, "finalists": 4}
    search |= {"cloud_iterations": 8, "axes": 48, "shortest_days": 0.25, "trials": 30}
    with (
        mock.patch.multiple(SEARCH, **search),
        mock.patch("exounmix.gp.comparison.ITERATIONS", 8),
        mock.patch("exounmix.gp.glint.GLINT_MODES", 16),
        mock.patch.multiple("exounmix.gp.clouds", CLOUD_MODES=16, REGION_MODES=6),
    ):
        yield


def surfaces_of(classes, groups, fill=None):
    return grouped("f", cover_of(classes), groups, fill)


def planned(config, dataset, method):
    """The settings of a dataset's adopted fit."""
    plan = plan_datasets(shipped_settings(config))[dataset].methods[method]
    return plan.method.of(plan.solver_settings | plan.at())


def copy_of(folder, *more):
    """The workflow, and these other files and folders of the checkout."""
    for name in ("workflow", "config", "profiles", "Snakefile", "environment.yml", *more):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc*"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def pasted(error):
    """The ``columns`` that a refusal prints, if any."""
    block = str(error).partition("as needed:")[2]
    return yaml.safe_load(block)["columns"] if block else None


def distance(found, expected):
    return np.linalg.norm(np.asarray(found) - np.asarray(expected)) / np.linalg.norm(expected)


def _few(**settings):
    return {"iterations": 20, "steps": 30, **settings}


NO_SWEEPS = {"lambda_x": []}
# The whole workflow, as small as it can be.
TINY = {
    "inputs": "bundled",
    "download": False,
    "mirror": "no-mirror",
    "nside": 4,
    "cloudless": {
        "times": 96,
        "true_nside": 8,
        "l1tsv": _few(
            lambda_x=0.01, sweep={"lambda_l1": [], "lambda_tsv": [], "lambda_x": [0.001]}
        ),
        "trace": _few(lambda_a=0.1, lambda_x=0.01, sweep={"lambda_a": [], **NO_SWEEPS}),
        "tikhonov": {"lambda_x": 0.01, "sweep": {"lambda_a": [], **NO_SWEEPS}},
    },
    "epic": {
        "stride": 60,
        "simulation": {"times": 120},
        "l1tsv": _few(
            starts=[34, 1], sweep={"lambda_l1": [], "lambda_tsv": [], "lambda_x": [1, 10]}
        ),
        "tikhonov": {"lambda_a": 0.1, "lambda_x": 1, "sweep": NO_SWEEPS},
    },
}


SMALL_STUDY = {
    "simulation": {
        "telescope": {"diameter_m": 8},
        "true_nside": 8,
        "nside": 4,
        "visits": {"count": 6, "days": 1, "exposure_hours": 3},
        "bands_um": [[0.4, 0.5], [0.6, 0.7], [0.75, 0.9]],
        "posterior": {"chains": 2, "warmup": 20, "draws": 20},
    },
    "vary": {"star.distance_pc": [7, 60]},
    "planets": 1,
}


# The warm Python lacks the package, and Snakemake seeks its logger before the Snakefile is read.
WITH_PACKAGE = CLEAN | {"PYTHONPATH": str(ROOT / "workflow/scripts")}
# A new Python, as a user starts it: its own hash seed, and no limit on its libraries' threads.
REAL_PROCESS = {
    "warm": False,
    "env": {k: v for k, v in CLEAN.items() if "NUM_THREADS" not in k} | {"PYTHONHASHSEED": "7"},
}


class Scratch:
    """A folder, with a space in its name, in which the workflow runs on the tiny config."""

    def __init__(self, parent, root=ROOT, config=TINY):
        self.folder = parent / "a run"
        self.folder.mkdir()
        self.results, self.root, self.config = self.folder / "results", root, config

    def command(self, *arguments, config=None, cores=2):
        text = yaml.safe_dump(merged(self.config, config or {}), allow_unicode=True)
        (self.folder / "my.yaml").write_text(text, encoding="utf-8")
        options = ["--snakefile", self.root / "Snakefile", "--configfile", self.folder / "my.yaml"]
        options += ["--directory", self.folder, "--cores", str(cores)]
        return [sys.executable, "-m", "snakemake", *options, *map(str, arguments)]

    def run(self, *arguments, fails=False, config=None, cores=2, warm=True, **options):
        python, *command = self.command(*arguments, config=config, cores=cores)
        return run([warm_python() if warm else python, *command], fails, **options)

    def plan(self, *arguments, **options):
        """How many jobs of each rule a run would start."""
        output = self.run("--dry-run", *arguments, **options)
        table = output.partition("Job stats:")[2].partition("total")[0]
        jobs = {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.M)}
        assert jobs or "Nothing to be done" in output, output
        return jobs


def run(command, fails=False, **options):
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=400, **options
    )
    assert (done.returncode != 0) == fails, done.stdout[-6000:]
    return done.stdout
