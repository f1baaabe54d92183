"""Plan the fits that a method needs.

A *point* is one fit's λ, number of components and start. The *centre* is the point of the adopted
settings, and a *sweep* varies one of them. A fit's file is named after its point, so sweeps that
pass through the same point share one job.
"""

from dataclasses import dataclass
from typing import Any

from exounmix.declaration import Declaration
from exounmix.errors import InputError
from exounmix.registry import all_methods, all_weights, declared

AUTO = "auto"
CHOSEN = "chosen"  # the name of the fit that won the choice of an automatic λ
SHORT = {key: key.removeprefix("lambda_") for key in all_weights()}
SHORT |= {"components": "k", "start_number": "start"}
POINT_PATTERN = rf"(?:{'|'.join(SHORT.values())}|replicate)_[\w.-]+"
WHOLE = ("components", "start_number")

Point = dict[str, Any]


@dataclass(frozen=True)
class MethodPlan:
    """The fits of one method on one dataset. ``settings`` is the method's part of the config."""

    folder: str
    settings: dict[str, Any]
    components: int | str
    name: str = ""

    @property
    def method(self) -> type[Declaration]:
        """The method's declaration. If it has no ``name``, it is recognised by its λ."""
        if self.name:
            return declared(self.name)
        methods = sorted(all_methods().values(), key=lambda method: method.sampled)
        return next(m for m in methods if all(w.key in self.settings for w in m.weights))

    @property
    def centre(self) -> Point:
        """The point of the adopted λ and the first start."""
        point = {weight.key: self.settings[weight.key] for weight in self.method.weights}
        first = [("start_number", start) for start in self.settings.get("starts", [])[:1]]
        point |= self.method.presumed_in(point)
        return point | {"components": self.components} | dict(first)

    @property
    def automatic(self) -> str | None:
        """The λ that is chosen from its sweep, if there is one."""
        return next(iter(self.method.automatic_in(self.centre)), None)

    @property
    def solver_settings(self) -> dict[str, Any]:
        """The settings that a single fit depends on, besides its point."""
        apart = {*self.centre, *self.method.planned, "sweep"}
        return {key: value for key, value in self.settings.items() if key not in apart}

    def path(self, **changes: Any) -> str:
        """Return the file of the point that differs from the centre by ``changes``."""
        return self.file(self.at(**changes))

    def at(self, **changes: Any) -> Point:
        """Return the point that differs from the centre by ``changes``, rounded as in its name."""
        return {key: _rounded(key, value) for key, value in (self.centre | changes).items()}

    def is_chosen(self, point: Point) -> bool:
        """Tell whether this point stands for the fit that wins the choice of an automatic λ."""
        return bool(self.automatic) and point == self.at()

    def file(self, point: Point) -> str:
        """Return the file of a point's fit."""
        if "replicate" in point:
            return f"{self.folder}/replicate_{point['replicate']}.nc"
        return f"{self.folder}/{CHOSEN if self.is_chosen(point) else point_name(point)}.nc"

    def point(self, name: str) -> Point:
        """Return the point, or the bootstrap replicate, that a file is named after."""
        if name.removeprefix("replicate_").isdigit() and "replicates" in self.settings:
            return self.centre | {"replicate": int(name.removeprefix("replicate_"))}
        try:
            point = parse_point(name)
        except (KeyError, ValueError):
            point = {}
        sizes = [v for key, v in point.items() if key.startswith("lambda") and v != AUTO]
        if list(point) != list(self.centre) or min(sizes, default=1) <= 0:
            raise InputError(
                f"{self.folder}/{name}.nc is not the name of a fit. "
                f"Follow {point_name(self.centre)}.nc, with positive λ."
            )
        return point

    @property
    def models_weather(self) -> bool:
        """Whether the fits use the Gaussian-process cloud model."""
        return self.method.of(self.settings).models_weather

    @property
    def needs_weather(self) -> bool:
        """Whether the fits need weather.nc, for the cloud model or for the number of surfaces."""
        return self.models_weather or self.components == AUTO

    def sweep(self, key: str) -> list[str]:
        """Return the files of one sweep."""
        return list(map(self.file, self.sweep_points(key)))

    def sweep_points(self, key: str) -> list[Point]:
        """Return the points of one sweep in increasing order, including the centre."""
        values = {_rounded(key, v) for v in (*self.settings["sweep"][key], self.centre[key])}
        return [self.at(**{key: value}) for value in sorted(values - {AUTO})]

    def sweeps(self) -> dict[str, list[str]]:
        """Return the files of every sweep that has values, and under ``centre`` the shared one."""
        swept = {key: self.sweep(key) for key in self.centre if self.settings["sweep"].get(key)}
        if self.components == AUTO and "components" in swept:
            swept["components"].append(self.path())
        for key in self.method.presumed_in(self.settings):
            swept[key] = list(dict.fromkeys([*swept.get(key, [self.path()]), *self.rivals()]))
        return swept | {"centre": [self.path()]}

    def candidates(self) -> list[str]:
        """Return the files from which the adopted fit is selected."""
        return list(map(self.file, self.candidate_points()))

    def candidate_points(self) -> list[Point]:
        """Return the centre from each start, and any alternatives that the method proposes."""
        starts = [{"start_number": number} for number in self.settings.get("starts", [])]
        return [self.at(**one) for one in [*(starts or [{}]), *self.method.rivals(self.settings)]]

    def rivals(self) -> list[str]:
        """Return the files of those alternatives, such as a fit that allows mixed pixels."""
        return [self.path(**changes) for changes in self.method.rivals(self.settings)]

    def replicates(self) -> list[str]:
        """Return the files of the bootstrap refits that give the intervals."""
        return list(map(self.file, self.replicate_points()))

    def replicate_points(self) -> list[Point]:
        """Return the centre once for each bootstrap refit, with the refit's number."""
        count = self.settings.get("replicates", 0)
        return [self.centre | {"replicate": number + 1} for number in range(count)]


def _rounded(key: str, value: Any) -> Any:
    """Round a λ to the six significant digits of a file's name."""
    return value if key in WHOLE or value == AUTO else float(f"{value:.6g}")


def point_name(point: Point) -> str:
    """Name a point, as in ``a_0.1_x_100_k_3_start_34``. Each λ keeps six significant digits."""
    parts = []
    for key, value in point.items():
        text = str(value) if key in WHOLE or value == AUTO else f"{value:.6g}".replace("+", "")
        parts += [SHORT[key], text]
    return "_".join(parts)


def parse_point(name: str) -> Point:
    """Return the point that ``point_name`` gave this name."""
    keys, parts = {short: key for key, short in SHORT.items()}, name.split("_")
    texts = {keys[short]: text for short, text in zip(parts[::2], parts[1::2], strict=True)}
    return {
        key: text if text == AUTO else int(text) if key in WHOLE else float(text)
        for key, text in texts.items()
    }
