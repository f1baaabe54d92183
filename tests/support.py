"""Made-up planets and scratch runs of the workflow, for all the tests."""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import healpy as hp
import numpy as np
import yaml

import oracle
from exounmix.forward.sphere import face_tiles
from exounmix.plan.settings import merged
from exounmix.solvers.problem import Factors, Problem

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
SPECTRA = np.array(
    [
        [0.20, 0.13, 0.08, 0.05, 0.05, 0.04],
        [0.08, 0.18, 0.32, 0.40, 0.43, 0.45],
        [0.05, 0.10, 0.05, 0.30, 0.52, 0.55],
    ]
)
# Latitude, longitude, radius and surface of each continent.
CONTINENTS = [(30, 60, 38, 1), (-10, -70, 35, 2), (40, -160, 30, 2)]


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

    def run(self, *arguments, fails=False, config=None, cores=2, **options):
        return run(self.command(*arguments, config=config, cores=cores), fails, **options)

    def plan(self, *arguments, config=None):
        """How many jobs of each rule a run would start."""
        output = self.run("--dry-run", *arguments, config=config)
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
