"""Answer the rules' questions about the studies. A study is planned only when a job needs it."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path
from typing import Any

from exounmix.errors import InputError
from exounmix.lazy import lazily
from exounmix.limits import check_memory
from exounmix.plan.context import Plan
from exounmix.plan.datasets import Dataset, simulated_dataset
from exounmix.plan.resources import FORECAST_SECONDS, check_sampling, run_mb, run_seconds
from exounmix.plan.settings import Config, EntryChecker, config_error, merged
from exounmix.plan.stages import Stages
from exounmix.plan.study import DEFAULTS, Study, check_size, fingerprint, plan_study

FIGURES = "scores", "examples", "forecast", "yield"
RUN_KB = 60  # disk space for a run's file, its log and Snakemake's record of it
BATCH = 2500  # One job forecasts about this many planets.
# The readers need more than Snakemake's dependencies, so they are imported on first use.
reader = lazily(__name__, {"catalogue": "forecast.stars", "read_cases": "ingest.cases"})


class Studies:
    """The studies of a config. ``checked`` validates one simulation's keys against the schema.

    ``is_current`` tells whether Snakemake will keep the file of a study's run, if it exists.
    """

    def __init__(
        self,
        plan: Plan,
        checked: EntryChecker,
        announce: Callable[[str], None],
        is_current: Callable[[str, str], bool] = lambda *_: True,
    ) -> None:
        self.plan, self.checked = plan, checked
        self.announce, self.is_current = announce, is_current
        self.given = {name: merged(DEFAULTS, one) for name, one in plan.config["studies"].items()}
        self._known: dict[str, Study] = {}
        self._catalogues: dict[str, Config] = {}
        self._batches = cache(self._batches_of)
        self._modules: dict[tuple[str, bool], list[str]] = {}
        for name, given in plan.config["studies"].items():
            check_size(name, given)
            idle = {"table"} if "stars" in given else {"columns", "cuts", "mission_years"}
            if stray := sorted(idle & set(given)):
                how = "with" if "stars" in given else "without"
                raise config_error(f"studies.{name}: {stray} cannot be given {how} stars.")

    def study(self, name: str) -> Study:
        """Plan a study, and add its runs to the plan's datasets as ``<study>/<run>``."""
        if name not in self._known:
            table, config = self.given[name].get("table"), self.plan.config
            path = table and self.plan.user_file(name, "table", table)
            rows = reader("read_cases")(path, self.checked.keys) if path else {}
            stars = self.catalogue(name).get("stars", {})
            self._known[name] = study = plan_study(name, config, rows, stars, self.checked)
            for warning in study.warnings:
                self.announce(warning)
            for run, dataset in study.datasets.items():
                check_memory(name, dataset.size, config["memory_limit_mb"])
                check_sampling(name, dataset, run_mb(dataset, 0), config["memory_limit_mb"])
                self.plan.datasets[f"{name}/{run}"] = dataset
            self.announce(self._cost(name))
        return self._known[name]

    def catalogue(self, name: str) -> Config:
        """Return a study's ``stars``, ``notes`` on them and their ``origin``, if it has any."""
        given = self.given[name]
        if "stars" in given and name not in self._catalogues:
            file, plan = given["stars"], self.plan
            path = (
                plan.inputs.catalogue() if file == "hpic" else plan.user_file(name, "stars", file)
            )
            found = reader("catalogue")(path, given["columns"], given["cuts"])
            self._catalogues[name] = found
            self.announce(f"{name}: {len(found['stars']):,} stars, from {found['origin']}.")
        return self._catalogues.get(name, {})

    def targets(self, name: str) -> list[str]:
        """Return a study's tables, summary and figures."""
        simulated, stars = self.given[name]["engine"] == "simulation", "stars" in self.given[name]
        wanted = zip(FIGURES, (simulated or not stars, simulated, simulated, stars), strict=True)
        figures = [f"figures/{one}.{end}" for one, on in wanted if on for end in ("pdf", "png")]
        files = "study.nc", "study.csv", "summary.md", *figures
        return [f"results/{name}/{file}" for file in files]

    def layout(self, name: str) -> Config:
        """Return the arguments of ``collect.study.collect`` that do not come from a file."""
        study, keys = self.study(name), ("goal", "engine", "occurrence", "total_days")
        settings = {key: self.given[name][key] for key in keys} | self.catalogue(name)
        return {"axes": list(study.axes.items()), "runs": study.runs, "settings": settings}

    def batch_files(self, name: str) -> list[str]:
        """Return the file of each batch of forecasts, in the order of the grid."""
        return [f"results/{name}/forecasts/{batch}.nc" for batch in self._batches(name)]

    def batch(self, name: str, batch: str) -> Config:
        """Return all the settings of one batch, with the ``files`` that its designs read."""
        if batch not in self._batches(name):
            raise InputError(f"{name} has no batch {batch}. Ask for results/{name}/study.nc.")
        return self._batches(name)[batch]

    def _batches_of(self, name: str) -> dict[str, Config]:
        """Divide the stars, or else the designs, into batches that are named by their settings."""
        study, plan, files, batches = self.study(name), self.plan, [], {}
        for number, design in enumerate(study.designs):
            entry, key = next(study.planets.entries(design, study.stars[0])), f"{name}/{number}"
            # The files do not depend on the visits, which might not fit this star's orbit.
            entry = {k: v for k, v in entry.items() if not k.startswith("visit")} | {"times": 12}
            place = f"studies.{name}.simulation"
            plan.datasets[key] = simulated_dataset(plan.config, name, place, entry, entry)
            files.append(self._names(key) | {"inputs": self.plan.simulation_inputs(key)})
        whole: Config = {"stars": study.stars, "designs": study.designs, "files": files}
        split = ["stars"] if len(study.stars) > 1 else ["designs", "files"]
        whole |= {"name": name, "paper": plan.config["cloudless"], "planets": asdict(study.planets)}
        whole["goal"], count = self.given[name]["goal"]["land_correlation"], len(whole[split[0]])
        step = math.ceil(count * BATCH / math.prod(map(len, study.axes.values())))
        for first in range(0, count, step):
            batch = whole | {key: whole[key][first : first + step] for key in split}
            batches[fingerprint([first, batch])] = batch
        return batches

    def files(self, name: str) -> dict[str, str]:
        """Return the result file of each run of a study."""
        return {run: f"results/{name}/runs/{run}.nc" for run in self.study(name).datasets}

    def inputs(self, name: str, run: str) -> dict[str, Any]:
        """Return the files that one run is simulated from, by role."""
        self.study(name)
        return self.plan.simulation_inputs(f"{name}/{run}")

    def _names(self, key: str) -> Config:
        """Name a dataset's land cover, and the surfaces whose spectra come from files."""
        return {"cover": self.plan.land_cover(key), "from_files": [*self.plan.spectrum_files(key)]}

    def recipe(self, name: str, run: str) -> Config:
        """Return all the settings that one run depends on, as plain values."""
        dataset, key = self.study(name).datasets[run], f"{name}/{run}"
        used = replace(dataset, methods={dataset.method: dataset.methods[dataset.method]})
        return {"dataset": asdict(used), "kernel": self.plan.config["kernel"]} | self._names(key)

    def modules(self, dataset: Dataset) -> list[str]:
        """Return the modules that a run calls by name, which no import would reveal."""
        kind = dataset.method, dataset.seeks_spin
        if kind not in self._modules:
            fit = Stages(dataset, {}, dataset.seeks_spin, True).fit(dataset.method)
            called = {name for s in fit.steps() for name in (s.function, s.settings.get("kind"))}
            homes = {name.partition(":")[0] for name in called if name}
            self._modules[kind] = [f"exounmix.methods.{dataset.method}", *sorted(homes)]
        return self._modules[kind]

    def _cost(self, name: str) -> str:
        """Describe the time and the disk space that a study's remaining runs need."""
        study, files = self._known[name], self.files(name)
        if not study.runs:
            count, jobs = math.prod(map(len, study.axes.values())), len(self._batches(name))
            cost = f"up to {count * FORECAST_SECONDS / 60:,.1f} core-minutes"
            return f"{name}: {count:,} forecasts in {jobs} jobs take {cost}."
        made = {run for run, path in files.items() if Path(self.plan.prefix + path).exists()}
        left = [run for run in files if run not in made or not self.is_current(name, run)]
        reasons = Counter(run for run in study.runs if run not in files)
        seconds = [run_seconds(study.datasets[run]) for run in left]
        least, most = (sum(one[end] for one in seconds) / 3600 for end in (0, 1))
        return (
            f"{name}: of {len(study.runs):,} runs, {len(left):,} are still to run: about "
            f"{least:,.2f} core-hours, or up to {most:,.2f} if the planets are bright "
            f"and cloudless, and {RUN_KB * len(left) / 1000:,.1f} MB of disk."
        ) + "".join(f" {n:,} cannot be observed. {reason}" for reason, n in reasons.items())
