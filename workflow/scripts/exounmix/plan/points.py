"""Which fits a method needs. A point's file name holds its λ, so sweeps share it by themselves."""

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
    """One method on one dataset. ``settings`` is its slice of the config."""

    folder: str
    settings: dict[str, Any]
    components: int | str
    name: str = ""

    @property
    def method(self) -> type[Declaration]:
        """Its declaration. Without a name, it is known by its weights."""
        if self.name:
            return declared(self.name)
        methods = sorted(all_methods().values(), key=lambda method: method.sampled)
        return next(m for m in methods if all(w.key in self.settings for w in m.weights))

    @property
    def centre(self) -> Point:
        """The adopted λ, with the first start."""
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
        """What a single fit depends on, besides its point."""
        apart = {*self.centre, *self.method.planned, "sweep"}
        return {key: value for key, value in self.settings.items() if key not in apart}

    def path(self, **changes: Any) -> str:
        """The file of the point that differs from the centre in ``changes``."""
        return self.file(self.at(**changes))

    def at(self, **changes: Any) -> Point:
        """The point that differs from the centre in ``changes``, as exact as a file's name."""
        return {key: _rounded(key, value) for key, value in (self.centre | changes).items()}

    def is_chosen(self, point: Point) -> bool:
        """Whether its fit is the one that wins the choice of an automatic λ."""
        return bool(self.automatic) and point == self.at()

    def file(self, point: Point) -> str:
        """Where a point's fit is kept."""
        if "replicate" in point:
            return f"{self.folder}/replicate_{point['replicate']}.nc"
        return f"{self.folder}/{CHOSEN if self.is_chosen(point) else point_name(point)}.nc"

    def point(self, name: str) -> Point:
        """The point, or the replicate of the centre, that a file is named after."""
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
        """Whether its fits allow for the dataset's weather."""
        return self.method.of(self.settings).models_weather

    @property
    def needs_weather(self) -> bool:
        """Whether its fits wait for the weather's file, which also counts the surfaces."""
        return self.models_weather or self.components == AUTO

    def sweep(self, key: str) -> list[str]:
        """The files of one sweep."""
        return list(map(self.file, self.sweep_points(key)))

    def sweep_points(self, key: str) -> list[Point]:
        """In rising order, through the centre."""
        values = {_rounded(key, v) for v in (*self.settings["sweep"][key], self.centre[key])}
        return [self.at(**{key: value}) for value in sorted(values - {AUTO})]

    def sweeps(self) -> dict[str, list[str]]:
        """The files of every sweep that has values, and under ``centre`` the point they share."""
        swept = {key: self.sweep(key) for key in self.centre if self.settings["sweep"].get(key)}
        if self.components == AUTO and "components" in swept:
            swept["components"].append(self.path())
        for key in self.method.presumed_in(self.settings):
            swept[key] = list(dict.fromkeys([*swept.get(key, [self.path()]), *self.rivals()]))
        return swept | {"centre": [self.path()]}

    def candidates(self) -> list[str]:
        """The files that the adopted fit is picked from."""
        return list(map(self.file, self.candidate_points()))

    def candidate_points(self) -> list[Point]:
        """The adopted point from each start, and its rivals."""
        starts = [{"start_number": number} for number in self.settings.get("starts", [])]
        return [self.at(**one) for one in [*(starts or [{}]), *self.method.rivals(self.settings)]]

    def rivals(self) -> list[str]:
        """The fits that may replace the one with the presumed weight."""
        return [self.path(**changes) for changes in self.method.rivals(self.settings)]

    def replicates(self) -> list[str]:
        """The files of the refits that give the intervals."""
        return list(map(self.file, self.replicate_points()))

    def replicate_points(self) -> list[Point]:
        """The centre, with each refit's number."""
        count = self.settings.get("replicates", 0)
        return [self.centre | {"replicate": number + 1} for number in range(count)]


def _rounded(key: str, value: Any) -> Any:
    return value if key in WHOLE or value == AUTO else float(f"{value:.6g}")


def point_name(point: Point) -> str:
    """For example ``a_0.1_x_100_k_3_start_34``. Each λ keeps six significant digits."""
    parts = []
    for key, value in point.items():
        text = str(value) if key in WHOLE or value == AUTO else f"{value:.6g}".replace("+", "")
        parts += [SHORT[key], text]
    return "_".join(parts)


def parse_point(name: str) -> Point:
    """The inverse of ``point_name``."""
    keys, parts = {short: key for key, short in SHORT.items()}, name.split("_")
    texts = {keys[short]: text for short, text in zip(parts[::2], parts[1::2], strict=True)}
    return {
        key: text if text == AUTO else int(text) if key in WHOLE else float(text)
        for key, text in texts.items()
    }
