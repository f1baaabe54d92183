"""The stage that runs one of the posterior's Markov chains."""

import logging
from typing import Any

import numpy as np
import xarray as xr

from exounmix.gp.maps import grid_harmonics
from exounmix.methods.posterior import draws_range
from exounmix.sampling.chain import draw_glint, model_of, run_chain
from exounmix.sampling.glint_likelihood import ReducedGlint
from exounmix.sampling.likelihood import ReducedLikelihood
from exounmix.sampling.prior import PRIORS, fractions, knots_of
from exounmix.store import origin_of

log = logging.getLogger(__name__)


def chain_dataset(
    likelihood: xr.Dataset, settings: dict[str, Any], number: int, before: xr.Dataset | None = None
) -> xr.Dataset:
    """Run the chain of this ``number``, or continue the one ``before``. Surfaces are in any order.

    The variable ``light`` holds each map's light curve in the kernel's modes, from which
    ``draws_dataset`` puts the surfaces in a common order.
    """
    asked, microns = settings["components"], likelihood.wavelength.values
    count = min(int(likelihood.components) if asked == "auto" else asked, len(microns))
    glint = ReducedGlint(*(likelihood[f"blink_{name}"].values for name in ReducedGlint._fields))
    arrays = {name: likelihood[name].values for name in ReducedLikelihood._fields[:-1]}
    reduced = ReducedLikelihood(**arrays, glint=glint)
    entropy, start = [settings["seed"], number], None
    if before is not None:
        entropy, start = [*entropy, before.sizes["draw"]], before.last_point.values
    seed = int(np.random.SeedSequence(entropy).generate_state(1)[0])
    model = model_of(reduced, count)
    chain = run_chain(model, settings["warmup"], draws_range(settings)[0], seed, start)
    steps, diverged = chain.statistics["n_steps"].mean(), chain.statistics["diverging"].sum()
    log.info("With %d surfaces, a draw took %.0f steps, and %d diverged.", count, steps, diverged)
    maps, each = fractions(chain.fields, grid_harmonics()), ("draw", "component")
    spectra = chain.ratios @ knots_of(microns)[1] * likelihood.mean_spectrum.values
    condition, *strengths = draw_glint(model, maps, chain.ratios, seed)
    found = xr.Dataset(
        {
            "spectrum": ((*each, "wavelength"), spectra),
            "share": (each, maps.mean(axis=2, dtype=float)),
            "field": ((*each, "harmonic"), chain.fields),
            "light": ((*each, "mode"), maps @ reduced.modes.T * reduced.strength),
            "sky": ("draw", condition),
            **{n: (each, v) for n, v in zip(("glint", "forward", "blink"), strengths, strict=True)},
            **{name: ("draw", v) for name, v in PRIORS.at(chain.normals).items()},
            **{n: ("draw", v, {"group": "sample_stats"}) for n, v in chain.statistics.items()},
        },
        coords={"wavelength": microns},
        attrs=origin_of(likelihood) | {"spectra_are_albedos": likelihood.spectra_are_albedos},
    ).assign_attrs(parameters=settings | {"components": count})
    found = found if before is None else xr.concat([before.drop_vars("last_point"), found], "draw")
    return found.assign(last_point=("dimension", chain.last))
