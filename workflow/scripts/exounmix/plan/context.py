"""The plan of a run, which the rules ask for their inputs, parameters and resources."""

import json
import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from exounmix.errors import InputError
from exounmix.limits import Size, check_memory, nside_of
from exounmix.plan.datasets import of_cases, plan_datasets
from exounmix.plan.figures import ENTRY, PAPER, POSTERIOR_ONLY, SAMPLED, Figure, figure_inputs
from exounmix.plan.inputs import Inputs, marker_path
from exounmix.plan.observing import curve_keys
from exounmix.plan.plausible import implausible, summarised
from exounmix.plan.points import MethodPlan
from exounmix.plan.resources import check_sampling, draws_mb, memory_limit_mb
from exounmix.plan.settings import Config
from exounmix.plan.simulation import BUILT_IN_COVER, BUILT_IN_SPECTRA, PAPER_BANDS
from exounmix.plan.stages import Stages
from exounmix.registry import DEFAULT_METHOD, POSTERIOR

# The names of the robustness cases, by whether their spin is hidden (see robustness/cases.py).
CASE_NAMES = {False: r"case-[1248]?\d\d", True: r"case-[3567]\d\d"}


class Plan:
    """The datasets, inputs and figures of one run.

    Parameters
    ----------
    config : dict
        The complete, checked config.
    folders : list of Path
        The folders of the config files, from which a user's relative paths may start.
    is_main : bool
        False in a cluster job, which parses the workflow again.
    announce : callable
        Shows a notice to the user.
    runs_jobs : callable
        Returns False in a dry run, which must not download anything.
    prefix : str
        What a parent workflow puts before the rules' relative paths.
    """

    def __init__(
        self,
        config: Config,
        folders: list[Path],
        is_main: bool,
        announce: Callable[[str], None],
        runs_jobs: Callable[[], bool] = lambda: True,
        prefix: str = "",
    ) -> None:
        self.config, self.folders, self.prefix = config, folders, prefix
        self.inputs = Inputs(config, is_main, announce, runs_jobs, prefix)
        self.warnings = []
        for kind in ("observations", "simulations"):
            for name, entry in config[kind].items():
                doubts = [("", *doubt) for doubt in implausible(f"{kind}.{name}", entry)]
                self.warnings += summarised(f"{kind}.{name}", doubts)
        self.datasets = plan_datasets(config)
        self.entries = [*config["observations"], *config["simulations"]]
        config["memory_limit_mb"] = memory_limit_mb(config)
        if is_main:
            for dataset in self.datasets.maps[0].values():
                check_memory(dataset.name, dataset.size, config["memory_limit_mb"])
                if dataset.method == POSTERIOR:
                    self.sampling_mb(dataset.name)
        if is_main and config["nside"] != 16:
            announce("nside is not 16, but the paper's λ and initial maps were chosen for 16.")

    def names(self, *kinds: str, seeks_spin: bool | None = None) -> str:
        """Return a wildcard constraint that matches the datasets of these kinds, or all of them."""
        names = [
            re.escape(name)
            for name, dataset in self.datasets.maps[0].items()
            if (dataset.kind in kinds or not kinds) and seeks_spin in (None, dataset.seeks_spin)
        ]
        if "simulation" in kinds or not kinds:
            names += [cases for hidden, cases in CASE_NAMES.items() if seeks_spin in (None, hidden)]
        return "|".join(names) or "(?!)"

    def cases(self, *series: str) -> list[str]:
        """Return the names of the robustness cases in these series."""
        return [name for name, dataset in self.datasets.items() if dataset.series in series]

    def method(self, wildcards: Any) -> MethodPlan:
        """Return the plan of the method that a job's wildcards name."""
        return self.datasets[wildcards.dataset].methods[wildcards.method]

    def stages(self, name: str) -> Stages:
        """Return a dataset's graph of stages."""
        dataset = self.datasets[name]
        return Stages(dataset, self.config["kernel"], dataset.seeks_spin, dataset.has_truth)

    def truth(self, name: str) -> list[str]:
        """Return a dataset's truth file, in a list that is empty unless it is simulated."""
        return [self.stages(name).truth().path] * self.datasets[name].has_truth

    def size(self, name: str) -> Size:
        """Return a dataset's size. An observation's is known once its light curve has been read."""
        dataset, path = self.datasets[name], Path(f"{self.prefix}results/{name}/size.json")
        if dataset.kind != "observation" or not path.exists():
            return dataset.size
        lengths = json.loads(path.read_text())
        nside = nside_of(lengths.get("pixel", dataset.size.pixels))
        times, bands, ready = lengths["time"], lengths["wavelength"], "pixel" in lengths
        return replace(dataset.size, times=times, bands=bands, nside=nside, ready_kernel=ready)

    def sampling_mb(self, name: str) -> float:
        """Estimate the memory of a dataset's posterior, and refuse one that exceeds the limit."""
        dataset = self.datasets[name]
        needed = draws_mb(dataset.methods[POSTERIOR].settings, self.size(name))
        check_sampling(name, dataset, needed, self.config["memory_limit_mb"])
        return needed

    def user_file(self, name: str, key: str, path: str) -> str:
        """Find a file that the config names, in the working directory or else beside the config."""
        # A study's runs are named <study>/<run>, and a key at the top of the config has no name.
        place = f"{name.partition('/')[0]}.{key}".removeprefix(".")
        tried = [folder / Path(path).expanduser() for folder in [Path(), *self.folders]]
        for candidate in tried:
            if re.search(r"[{}]", str(candidate)) and candidate.is_file():
                raise InputError(
                    f"{place}: Snakemake takes the braces in {candidate} for a wildcard. "
                    "Rename the file, or link to it under a name without them."
                )
            if candidate.is_file():
                return os.fspath(candidate.absolute() if self.prefix else candidate)
        places = " or ".join(dict.fromkeys(str(candidate.absolute()) for candidate in tried))
        raise InputError(f"{place}: there is no file {places}. Correct the path.")

    def style_input(self) -> list[str]:
        """Return the user's matplotlib style file, in a list that is empty if there is none."""
        path = self.config["figure_style"]
        return [self.user_file("", "figure_style", path)] if path else []

    def materials(self) -> dict[str, str]:
        """Return the spectrum file of each of the user's materials."""
        given = self.config["materials"].items()
        return {name: self.user_file("", f"materials.{name}", path) for name, path in given}

    def observation_inputs(self, name: str) -> dict[str, str | list[str]]:
        """Return the files of an observation's light curve, and of its kernel if it has one."""
        recipe = self.datasets[name].recipe
        return {
            key: [self.user_file(name, key, path) for path in given]
            if isinstance(given := recipe[key], list)
            else self.user_file(name, key, given)
            for key in ("light_curve", "kernel")
            if key in recipe
        }

    def simulation_inputs(self, name: str) -> dict[str, list[str]]:
        """Return the files that a dataset is simulated from, by role."""
        return {
            "cover": self.land_cover_input(name),
            "spectra": list(self.spectrum_files(name).values()),
            "climate": self.climate_input(name),
            "coronagraph": self.coronagraph_input(name),
        }

    def land_cover(self, name: str) -> str:
        """Return the name of a built-in land-cover map, or the path of the user's."""
        cover = self.datasets[name].recipe["land_cover"]
        if cover is None:
            return "modis-2008" if self.inputs.mode("cloudless") == "published" else "modis-2019"
        return cover if cover in BUILT_IN_COVER else self.user_file(name, "land_cover", cover)

    def land_cover_input(self, name: str) -> list[str]:
        """Return the file that holds the land-cover map. Random continents need none."""
        cover = self.land_cover(name)
        if cover == "random":
            return []
        return [f"results/inputs/{cover}.nc" if cover in BUILT_IN_COVER else cover]

    def climate_input(self, name: str) -> list[str]:
        """Return the climate model's file, in a list that is empty if there is none."""
        clouds = self.datasets[name].recipe.get("clouds", {})
        return [self.user_file(name, "clouds.file", clouds["file"])] if "file" in clouds else []

    def coronagraph_input(self, name: str) -> list[str]:
        """Return the files of the coronagraph's curves over separation, if it has any."""
        recipe = self.datasets[name].recipe
        files = {f"telescope.{key}": recipe["telescope"][key] for key in curve_keys(recipe)}
        return [self.user_file(name, key, path) for key, path in files.items()]

    def spectrum_files(self, name: str) -> dict[str, str]:
        """Return each surface's spectrum file. A surface left out uses the bundled band means."""
        recipe, files = self.datasets[name].recipe, {}
        for surface, spectrum in recipe["spectra"].items():
            if spectrum not in BUILT_IN_SPECTRA:
                files[surface] = self.user_file(name, f"spectra.{surface}", spectrum)
            elif name == "earth-2008" or not self._means_serve(name, surface):
                files[surface] = f"results/inputs/{spectrum}_spectrum.nc"
        return files

    def _means_serve(self, name: str, surface: str) -> bool:
        """Decide whether the bundled band means can replace a published spectrum.

        They are exact in the paper's bands. In other bands they are used with bundled inputs only.
        """
        recipe, low, high = self.datasets[name].recipe, PAPER_BANDS[0][0], PAPER_BANDS[-1][1]
        if all(band in PAPER_BANDS for band in recipe["bands_um"]):
            return True
        within = all(low <= end <= high for band in recipe["bands_um"] for end in band)
        if self.config["inputs"] == "auto":
            return within and self.inputs.mode("cloudless") == "bundled"
        if self.config["inputs"] == "bundled" and not within:
            raise InputError(
                f"{name}: the bundled '{recipe['spectra'][surface]}' spectrum has only the paper's "
                f"bands, {low:g}–{high:g} µm. Name a file under spectra.{surface}, or run the "
                "workflow with inputs=published."
            )
        return self.config["inputs"] == "bundled"

    def figure(self, path: str) -> Figure:
        """Return the figure at ``figures/<name>`` or ``<entry>/figures/<name>``."""
        *owner, _, name = path.split("/")
        if owner:
            method = POSTERIOR if name in POSTERIOR_ONLY else self.datasets[owner[0]].method
            if name == "sweep" and method == POSTERIOR:  # the posterior has no λ to sweep
                method = DEFAULT_METHOD
            figures = ENTRY | SAMPLED if method == POSTERIOR else ENTRY
            return replace(figures[name], methods=(method,))
        return PAPER[name]

    def figure_inputs(self, path: str) -> dict[str, list[str]]:
        """Return the files that a figure's numbers come from, by role."""
        figure = self.figure(path)
        if figure.experiment == "robustness":
            cases = [self.datasets[name] for name in self.cases(*figure.series)]
            return of_cases("case_inputs")(figure, cases)
        if figure.experiment == "entry":
            name = path.split("/")[0]
            if figure.data == "weather":
                return {"weather": [self.stages(name).weather_for(*figure.methods).path]}
            return figure_inputs(figure.data, figure.methods, [self.datasets[name]])
        dataset = self.datasets[self.inputs.dataset(figure.experiment)]
        files = figure_inputs(figure.data, figure.methods, [dataset], self.config["random_starts"])
        return files | {"marker": [self.marker(figure.experiment)]}

    def marker(self, experiment: str) -> str:
        """Return the file that records which inputs an experiment's figures were made from."""
        return marker_path(experiment, self.inputs.mode(experiment))

    def made_from(self, experiment: str) -> list[str]:
        """Return glob patterns, under ``results``, for the files that depend on those inputs."""
        names = [name for name, figure in PAPER.items() if figure.experiment == experiment]
        tables = ["summary.*", "robustness.md" if experiment == "epic" else "random_starts.md"]
        return [*(f"figures/{name}.*" for name in names), *tables]

    def paper_targets(self, *names: str) -> list[str]:
        """Return the files of the figures that have these names or belong to these experiments."""
        asked = [n for n, f in PAPER.items() if f.experiment in names and not f.on_request]
        wanted = {name: f.experiment for name, f in PAPER.items() if name in (*names, *asked)}
        markers = [self.marker(one) for one in wanted.values() if one != "robustness"]
        return [*dict.fromkeys(markers), *_figure_files("figures", list(wanted))]

    def entry_targets(self, name: str) -> list[str]:
        """Return the results of a user's entry: its fit, FITS maps, summary and figures."""
        dataset = self.datasets[name]
        stages, method = self.stages(name), dataset.methods[dataset.method]
        weather, sampled = method.models_weather, method.method.sampled
        extras = {
            "weather": weather,
            "spin": dataset.seeks_spin,
            "draws": sampled,
            "composition": sampled,
            "glint": sampled and "kernel" not in dataset.recipe,
            "sweep": not sampled,
        }
        figures = [figure for figure in ENTRY if extras.get(figure, True)]
        files = [f"results/{name}/{dataset.method}{end}" for end in (".nc", "_maps.fits")]
        files += [stages.draws().path] if sampled else [stages.weather().path] * weather
        files += [stages.spin().path] * dataset.seeks_spin
        return [*files, f"results/{name}/summary.md", *_figure_files(f"{name}/figures", figures)]

    def summary_inputs(self, name: str) -> dict[str, str]:
        """Return the results that an entry's summary is made from, by role."""
        dataset = self.datasets[name]
        method = dataset.methods[dataset.method]
        fitted = not method.method.sampled
        files = {
            "fit": dataset.method,
            "curve": "light_curve",
            "kernel": "kernel" * fitted,
            "sweep": "figures/sweep" * fitted,
            "uncertainty": f"{dataset.method}_uncertainty" * bool(method.replicates()),
            "spin": "spin" * dataset.seeks_spin,
        }
        paths = {role: f"results/{name}/{file}.nc" for role, file in files.items() if file}
        if method.needs_weather:
            paths["weather"] = self.stages(name).weather_for(dataset.method).path
        return paths


def _figure_files(folder: str, names: list[str]) -> list[str]:
    """Return the netCDF, PDF and PNG files of these figures."""
    return [f"results/{folder}/{name}.{end}" for name in names for end in ("nc", "pdf", "png")]
