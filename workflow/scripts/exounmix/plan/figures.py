"""List the figures, with each one's caption and the results that it is made from."""

from collections.abc import Sequence
from dataclasses import dataclass

from exounmix.plan.datasets import METHODS, PAPER_METHODS, Dataset
from exounmix.plan.stages import LIBRARY
from exounmix.registry import DEFAULT_METHOD, POSTERIOR


@dataclass(frozen=True)
class Figure:
    """A figure. ``data`` and ``drawing`` name the modules that collect and plot it.

    A figure that is made ``on_request`` is not part of its experiment's target. ``series`` selects
    the cases of a robustness figure.
    """

    experiment: str
    data: str
    drawing: str
    methods: tuple[str, ...]
    caption: str
    on_request: bool = False
    series: tuple[str, ...] = ("pure",)

    def module(self, layer: str) -> str:
        """Return the name of the figure's module in a layer: ``collect`` or ``plots``."""
        package = "robustness" if self.experiment == "robustness" else layer
        return f"exounmix.{package}.{self.data if layer == 'collect' else self.drawing}"


PAPER = {
    "figure_01": Figure(
        "cloudless", "maps", "truth", (),
        "Inputs of the simulated cloudless Earth: (a) the surface map and (b) the spectra.",
    ),
    "figure_02": Figure(
        "cloudless", "maps", "solution", ("l1tsv",),
        "ℓ1 + total squared variation (TSV) on the simulated cloudless Earth: (a) colour "
        "composite, (b) inferred (solid) and input (dotted) spectra, (c–e) each surface's map.",
    ),
    "figure_03": Figure(
        "cloudless", "maps", "solution", ("trace",),
        "As Figure 2, with the trace norm. Its maps may be negative, and the composite is black "
        "where none is positive.",
    ),
    "figure_04": Figure(
        "cloudless", "maps", "comparison", PAPER_METHODS,
        "The input maps of the simulated cloudless Earth (a–c), the maps of the three methods "
        "(d–l), and their spectra (m–o: inferred solid, input dotted).",
    ),
    "figure_05": Figure(
        "epic", "sweeps", "sweeps", ("l1tsv",),
        "ℓ1+TSV on DSCOVR: mean residual and normalised volume as each λ varies, from the first "
        "start. The adopted point is ringed, and a dotted line marks a fit that failed.",
    ),
    "figure_06": Figure(
        "epic", "history", "history", ("l1tsv",),
        "ℓ1+TSV on DSCOVR: mean residual by iteration, for each start. The adopted iterate is "
        "ringed.",
    ),
    "figure_07": Figure(
        "epic", "composite", "composite", ("l1tsv",),
        "ℓ1+TSV on DSCOVR: (a) spectra, (b) colour map and (c) colour map without the cloud. "
        "Each map is scaled to its brightest pixels. Land 1 has the weaker red edge.",
    ),
    "figure_08": Figure(
        "epic", "composite", "composite", ("tikhonov",),
        "Tikhonov regularisation on DSCOVR: (a) spectra, (b) colour map, black where empty.",
    ),
    "figure_09": Figure(
        "cloudless", "sweeps", "sweeps", ("l1tsv",),
        "ℓ1+TSV on the simulated cloudless Earth: mean residual, normalised volume, mean-removed "
        "spectral angle (MRSA) and correct pixel rate (CPR) for each λ. The adopted λ is ringed.",
    ),
    "figure_10": Figure(
        "cloudless", "sweeps", "sweeps", ("trace",),
        "As Figure 9, with the trace norm. CPR jumps as the polar cap that is never seen changes "
        "class: the maps vanish there, and rounding decides. The dashed line leaves the cap out.",
    ),
    "tikhonov_sweeps": Figure(
        "cloudless", "sweeps", "sweeps", ("tikhonov",),
        "As Figure 9, with Tikhonov regularisation. This figure is not in the paper.",
    ),
    "random_starts": Figure(
        "cloudless", "random_starts", "random_starts", PAPER_METHODS,
        "The three regularisers on the simulated cloudless Earth from many random starts: the "
        "scores of (a) the spectra and (b) the maps, and (c) the first score by iteration for "
        "ℓ1+TSV. Failed fits have no score. This figure is not in the paper.",
        on_request=True,
    ),
    "earth_maps": Figure(
        "epic", "earth_maps", "earth_maps", ("l1tsv", POSTERIOR),
        "The land in DSCOVR's light curve, by the paper's method and by the posterior's mean. "
        "This figure is not in the paper.",
        on_request=True,
    ),
    "earth_composition": Figure(
        "epic", "composition", "composition", (POSTERIOR,),
        "The land in DSCOVR's light curve, by the posterior: its map, its map by longitude, and "
        "its spectrum minus the ocean's. This figure is not in the paper.",
        on_request=True,
    ),
    "robustness": Figure(
        "robustness", "collect", "plot", METHODS,
        "The four methods on simulated planets that differ in geography, geometry and noise: "
        "(a) MRSA, (b) CPR, and (c) MRSA by iteration for ℓ1+TSV at the paper's settings.",
    ),
    "robustness_cloudy": Figure(
        "robustness", "cloudy", "cloudy", (DEFAULT_METHOD, "l1tsv"),
        "Simulated planets under moving clouds, fitted with the Gaussian-process cloud model, "
        "without it, and with ℓ1+TSV. The true spectra include the average cloud cover.",
        series=("cloudy", "cloudy, as white noise"),
    ),
    "robustness_kinds": Figure(
        "robustness", "kinds", "kinds", (DEFAULT_METHOD,),
        "The default method on each kind of simulated planet: its errors, and the coverage and "
        "width of its intervals on the albedos.",
        series=("pure", "varied", "cloudy"),
    ),
}  # fmt: skip

ENTRY = {
    "light_curve": Figure(
        "entry", "light_curve", "light_curve", (), "The light curve, the model and the residuals."
    ),
    "maps": Figure(
        "entry", "result", "result_maps", (),
        "Each surface's map in that surface's colour, with its root-mean-square uncertainty where "
        "the method gives one. Hatched parts are never seen.",
    ),
    "composite": Figure(
        "entry", "result", "result_composite", (),
        "Each component's colour, weighted by its squared map. A posterior fades where it is "
        "uncertain. If the data do not constrain latitude, area fractions are shown by longitude.",
    ),
    "spectra": Figure(
        "entry", "result", "result_spectra", (),
        "The spectrum of each component, with its interval where the method gives one.",
    ),
    "sweep": Figure(
        "entry", "sweeps", "sweeps", (), "The fit as its settings vary. The adopted one is ringed."
    ),
    "visibility": Figure(
        "entry", "result", "visibility", (),
        "How much each part of the planet contributes to the light curve. Hatched parts never do.",
    ),
    "weather": Figure(
        "entry", "weather", "weather", (),
        "The Gaussian-process cloud model, if clouds were detected: (a) spectrum, (b) amplitude of "
        "each term, (c) correlation in time, and the cloud anomaly at a few times.",
    ),
    "spin": Figure(
        "entry", "spin", "spin", (),
        "The spin search: the evidence for (a) each rotation period and (b) each spin axis, "
        "(c) the 90% region of the best axis, and (d) the light curve folded on that period.",
    ),
    "draws": Figure(
        "entry", "result", "draws", (), "A few maps drawn from the posterior."
    ),
    "composition": Figure(
        "entry", "composition", "composition", (),
        "Each surface but the reference one: its map, its map by longitude, and its spectrum minus "
        "the reference's, normalised, beside vegetation and soil with the best scale and offset.",
    ),
    "glint": Figure(
        "entry", "glint", "glint", (),
        "Ocean glint: (a) the parts of the phase curve, (b) the rotational modulation at crescent "
        "phase, with and without the glint model, and (c) the surface with the strongest glint.",
    ),
}  # fmt: skip

POSTERIOR_ONLY = "draws", "glint", "composition"
# For an entry with a posterior, these replace the figures of the same name.
SAMPLED = {
    "light_curve": Figure(
        "entry", "prediction", "prediction", (),
        "The start of the light curve with its posterior predictive interval, and all residuals.",
    ),
}  # fmt: skip


def figure_inputs(
    data: str, methods: tuple[str, ...], datasets: list[Dataset], seeds: Sequence[int] = ()
) -> dict[str, list[str]]:
    """Return the files that the module ``data`` of ``collect`` is given, by role.

    ``seeds`` are the further starts of the figure of random starts.
    """
    first = datasets[0]
    if data == "sweeps":
        plan = first.methods[methods[0]]
        adopted = {"centre": [f"results/{first.name}/{methods[0]}.nc"]} if plan.rivals() else {}
        return plan.sweeps() | adopted
    if data == "spin":
        truth = [f"results/{first.name}/truth.nc"] * first.has_truth
        return {"spin": [f"results/{first.name}/spin.nc"], "truth": truth}
    if data == "random_starts":
        starts = dict.fromkeys([first.methods[methods[0]].centre["start_number"], *seeds])
        files = {m: [first.methods[m].path(start_number=seed) for seed in starts] for m in methods}
        return files | {"truth": [f"results/{first.name}/truth.nc"]}
    files = {"fits": [f"results/{d.name}/{method}.nc" for d in datasets for method in methods]}
    if data == "history":
        files["starts"] = first.methods[methods[0]].candidates()
    if data in ("light_curve", "prediction", "glint"):
        files["curve"] = [f"results/{first.name}/light_curve.nc"]
    if data == "composition":
        files["library"] = [LIBRARY]
    if data in ("composite", "earth_maps", "composition") and first.kind.startswith("epic"):
        files["land"] = ["results/inputs/modis-2019.nc"]
    if data in ("maps", "result", "robustness") and first.has_truth:
        files["truth"] = [f"results/{d.name}/truth.nc" for d in datasets]
    refitted = [method for method in methods if first.methods[method].replicates()]
    if data in ("result", "robustness") and refitted:
        files["uncertainty"] = [f"results/{d.name}/{refitted[0]}_uncertainty.nc" for d in datasets]
    return files
