"""Generate the simulated planets of the targets ``robustness`` and ``results/spins.md``.

The hundreds digit of a case's number gives its series: none for clear planets of three pure
surfaces, 1 for cloudy ones, 2 for those again without the cloud model, 3 to 7 for the spin search,
and 8 for clear planets of other kinds. ``plan.context.CASE_NAMES`` relies on this.
"""

import random
from collections.abc import Iterator
from dataclasses import replace

from exounmix.limits import check_memory
from exounmix.plan.datasets import Dataset, paper_simulation, simulated_dataset
from exounmix.plan.figures import Figure, figure_inputs
from exounmix.plan.orbits import YEAR_DAYS
from exounmix.plan.settings import Config
from exounmix.plan.simulation import IGBP_SURFACES, PAPER_BANDS
from exounmix.registry import DEFAULT_METHOD

# Without the cloud model, a cloudy fit converges minutes after its scores have stopped changing.
WHITE = {"weather": False, "iterations": 15, "tolerance": 1e-2, "folds": 2, "purity": 4}
TWO_SURFACES = {"ocean": [0, 15], "land": [*range(1, 15), 16]}
# Barren land alone is 4% of the Earth, but it is not rare on random continents.
RARE_SOIL = {"classes": IGBP_SURFACES | {"soil": [16], "vegetation": [*range(1, 15)]}}
VISITS = (
    {"count": 24, "days": 4, "exposures": 40},
    {"count": 12, "days": 6, "exposures": 80},
    {"count": 40, "days": 2, "exposures": 24},
    {"count": 24, "days": 4, "exposures": 40, "bands_at_once": 5},
)


def case_datasets(config: Config) -> dict[str, Dataset]:
    """Plan every case as a dataset, labelled with its series."""
    found = [
        replace(paper_simulation(config, name, case), series="pure")
        for name, case in robustness_cases(config)
    ]

    def add(series: str, name: str, case: Config, fitting: Config) -> None:
        dataset = simulated_dataset(config, name, "robustness", case, {DEFAULT_METHOD: fitting})
        found.append(replace(dataset, series=series))

    refits = {"replicates": config["cloudless"][DEFAULT_METHOD]["replicates"]}
    for number, case in enumerate(varied_cases(config), 1):
        add("varied", f"case-8{number:02}", case, refits)
    for number, case in enumerate(cloudy_cases(config), 1):
        add("cloudy", f"case-1{number:02}", case, refits)
        add("cloudy, as white noise", f"case-2{number:02}", case, WHITE)
    for series, name, case in spin_cases(config):
        add(series, name, case, {})
    for dataset in found if config["memory_limit_mb"] else []:
        check_memory(dataset.name, dataset.size, config["memory_limit_mb"])
    return {dataset.name: dataset for dataset in found}


def case_inputs(figure: Figure, cases: list[Dataset]) -> dict[str, list[str]]:
    """Return the files that one of the three robustness figures is made from, by role."""
    modelled = [case for case in cases if case.methods[DEFAULT_METHOD].models_weather]
    shown = modelled if figure.data == "cloudy" else cases
    files = figure_inputs("robustness", figure.methods, shown)
    if figure.data != "collect":
        files["weather"] = [f"results/{case.name}/weather.nc" for case in shown]
    if figure.data == "kinds":
        files["presumed"] = [case.methods[DEFAULT_METHOD].path() for case in cases]
    if figure.data == "cloudy":
        files.pop("uncertainty", None)
        files["white"] = [f"results/{c.name}/{DEFAULT_METHOD}.nc" for c in cases if c not in shown]
    return files


def robustness_cases(config: Config) -> Iterator[tuple[str, Config]]:
    """Yield each clear case's name and keys. Twelve cover every geography at every noise level."""
    draw = random.Random(config["robustness"]["seed"])
    for number in range(config["robustness"]["cases"]):
        yield f"case-{number + 1:02}", _clear_case(draw, number)


def varied_cases(config: Config) -> Iterator[Config]:
    """Yield clear planets that are not three pure surfaces. Every second one has mixed pixels."""
    draw = random.Random(config["robustness"]["seed"] + 3)
    for number in range(config["robustness"]["varied_cases"]):
        turn = number // 6
        others = [
            {"classes": TWO_SURFACES, "spectra": {"land": ("vegetation", "soil")[turn % 2]}},
            _with_ice(round(draw.uniform(45, 60))),
            _with_ice(round(draw.uniform(74, 78))) if turn % 3 == 2 else RARE_SOIL,
        ]
        if number % 2:
            yield _clear_case(draw, turn) | others[number // 2 % 3]
        else:
            yield _clear_case(draw, number // 2) | {"blur_deg": round(draw.uniform(10, 30))}


def _clear_case(draw: random.Random, number: int) -> Config:
    """Draw the orbit, the geography and the seed of one clear planet."""
    orbit, turn = _orientation(draw, inclination_deg=(10, 80), obliquity_deg=(15, 90))
    geographies: list[Config] = [
        {"land_cover": "modis-2019"},
        {"land_cover": "modis-2019", "rotation_deg": turn},
        {"land_cover": "random"},
    ]
    noise = (0.003, 0.01, 0.03, 0.01)[number % 4]
    case = {"orbit": orbit, "noise": noise, "seed": int(draw.random() * 10**6)}
    return case | geographies[number % 3]


def _orientation(draw: random.Random, **limits: tuple[int, int]) -> tuple[Config, list[int]]:
    """Draw an orbit's angles within these limits, and three angles that rotate the Earth's map."""
    limits["equinox_phase_deg"] = (0, 360)
    orbit = {key: round(draw.uniform(*span)) for key, span in limits.items()}
    return orbit, [round(draw.uniform(*span)) for span in ((0, 360), (30, 150), (0, 360))]


def _with_ice(lat_deg: int) -> Config:
    """Add polar caps. The spectrum of cloud stands in for that of ice."""
    classes = IGBP_SURFACES | {"ocean": [0], "ice": [15]}
    return {"ice_caps_deg": lat_deg, "classes": classes, "spectra": {"ice": "cloud"}}


def cloudy_cases(config: Config) -> Iterator[Config]:
    """Yield cloudy planets. Twelve cover every phase brightening with every schedule of visits."""
    draw = random.Random(config["robustness"]["seed"] + 1)
    for number in range(config["robustness"]["cloudy_cases"]):
        orbit, turn = _orientation(draw, inclination_deg=(10, 60), obliquity_deg=(25, 80))
        case: Config = {"orbit": orbit}
        earth = {"land_cover": "modis-2019", "rotation_deg": turn}
        case["clouds"] = {
            "cover": round(draw.uniform(0.3, 0.65), 2),
            "memory_days": round(1.5 * 4 ** draw.random(), 1),
            "belts_follow_star": round(draw.uniform(0, 0.4), 2),
            "land_preference": round(draw.uniform(-0.7, 0.3), 2),
            "brightening": (1, 1.5, 2.5)[number % 3],
        }
        case |= {"visits": VISITS[number % 4], "noise": 0.01, "seed": int(draw.random() * 10**6)}
        # The visits need this duration and these bands, even if the config changes the paper's.
        case |= {"duration_days": YEAR_DAYS, "bands_um": PAPER_BANDS}
        yield case | (earth if number % 5 == 4 else {"land_cover": "random"})


def spin_cases(config: Config) -> Iterator[tuple[str, str, Config]]:
    """Yield the series, the name and the keys of planets whose spin is hidden from the fit.

    Each clear planet is repeated with its spin known, so that the maps can be compared. One planet
    in six is also repeated with a featureless surface.
    """
    draw = random.Random(config["robustness"]["seed"] + 2)
    count = config["robustness"]["spin_cases"]
    skies = cloudy_cases({"robustness": config["robustness"] | {"cloudy_cases": count}})
    fractions = [number / max(count - 1, 1) for number in range(count)]
    tilts = draw.sample(fractions, count)
    for number, (fraction, tilt, sky) in enumerate(zip(fractions, tilts, skies, strict=True), 1):
        orbit = {
            "inclination_deg": round(draw.uniform(10, 80)),
            "obliquity_deg": round(5 + 170 * tilt),
            "equinox_phase_deg": round(draw.uniform(0, 360)),
            "spin_period_days": round(0.3 * (10 / 0.3) ** fraction, 4),
            "eccentricity": (0, 0, 0.3)[number % 3],
            "periastron_phase_deg": round(draw.uniform(0, 360)),
        }
        clear = {key: value for key, value in sky.items() if key != "clouds"} | {"orbit": orbit}
        clear |= {"noise": (0.003, 0.01, 0.05, 0.03, 0.01)[number % 5], "seed": sky["seed"] + 1}
        spin = {"spin_period_days": round(draw.uniform(0.6, 2), 4)}
        if number % 3 == 0:
            spin["obliquity_deg"] = 180 - sky["orbit"]["obliquity_deg"]
        cloudy = sky | {"orbit": sky["orbit"] | spin, "hide_spin": True}
        yield "clear spin", f"case-3{number:02}", clear | {"hide_spin": True}
        yield "known spin", f"case-4{number:02}", clear
        yield "cloudy spin", f"case-5{number:02}", cloudy
        if number % 6 == 1:
            flat = {"spectra": dict.fromkeys(IGBP_SURFACES, "ocean"), "hide_spin": True}
            yield "no spin", f"case-6{number:02}", clear | flat
            clouds = {"clouds": sky["clouds"] | {"land_preference": 0}}
            yield "no spin", f"case-7{number:02}", cloudy | flat | clouds
