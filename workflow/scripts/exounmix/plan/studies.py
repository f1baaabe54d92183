"""Answer the rules' questions about the studies. A study is planned only when a job needs it."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from exounmix.limits import check_memory
from exounmix.plan.context import Plan
from exounmix.plan.datasets import Dataset
from exounmix.plan.resources import run_seconds
from exounmix.plan.settings import Config
from exounmix.plan.stages import Stages
from exounmix.plan.study import Study, check_size, plan_study
from exounmix.plan.study_table import read_cases

FIGURES = "scores", "examples"
RUN_KB = 60  # disk space for a run's file, its log and Snakemake's record of it


class Studies:
    """The studies of a config. ``checked`` validates one simulation's keys against the schema."""

    def __init__(
        self, plan: Plan, checked: Callable[[str, Config], Config], announce: Callable[[str], None]
    ) -> None:
        self.plan, self.checked, self.announce = plan, checked, announce
        self._known: dict[str, Study] = {}
        self._modules: dict[tuple[str, bool], list[str]] = {}
        for name, given in plan.config["studies"].items():
            check_size(name, given)

    def study(self, name: str) -> Study:
        """Plan a study, and add its runs to the plan's datasets as ``<study>/<run>``."""
        if name not in self._known:
            table = self.plan.config["studies"][name].get("table")
            cases = read_cases(self.plan.user_file(name, "table", table)) if table else {}
            self._known[name] = study = plan_study(name, self.plan.config, cases, self.checked)
            for run, dataset in study.datasets.items():
                check_memory(name, dataset.size, self.plan.config["memory_limit_mb"])
                self.plan.datasets[f"{name}/{run}"] = dataset
            self.announce(self._cost(name))
        return self._known[name]

    def targets(self, name: str) -> list[str]:
        """Return a study's tables, summary and figures."""
        figures = [f"figures/{figure}.{end}" for figure in FIGURES for end in ("pdf", "png")]
        return [
            f"results/{name}/{file}" for file in ("study.nc", "study.csv", "summary.md", *figures)
        ]

    def files(self, name: str) -> dict[str, str]:
        """Return the result file of each run of a study."""
        return {run: f"results/{name}/runs/{run}.nc" for run in self.study(name).datasets}

    def inputs(self, name: str, run: str) -> dict[str, Any]:
        """Return the files that one run is simulated from, by role."""
        self.study(name)
        plan, key = self.plan, f"{name}/{run}"
        return {
            "cover": plan.land_cover_input(key),
            "spectra": list(plan.spectrum_files(key).values()),
            "climate": plan.climate_input(key),
            "coronagraph": plan.coronagraph_input(key),
        }

    def recipe(self, name: str, run: str) -> Config:
        """Return all the settings that one run depends on, as plain values."""
        dataset, key = self.study(name).datasets[run], f"{name}/{run}"
        used = replace(dataset, methods={dataset.method: dataset.methods[dataset.method]})
        return {
            "dataset": asdict(used),
            "kernel": self.plan.config["kernel"],
            "cover": self.plan.land_cover(key),
            "from_files": list(self.plan.spectrum_files(key)),
        }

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
        left = [run for run, path in files.items() if not Path(self.plan.prefix + path).exists()]
        seconds = [run_seconds(study.datasets[run]) for run in left]
        least, most = (sum(one[end] for one in seconds) / 3600 for end in (0, 1))
        return (
            f"{name}: of {len(study.runs):,} runs, {len(left):,} are still to run: about "
            f"{least:,.2f} core-hours, or up to {most:,.2f} if the planets are bright "
            f"and cloudless, and {RUN_KB * len(left) / 1000:,.1f} MB of disk."
        )
