"""One of the posterior's chains, as a file."""

import logging
from typing import Any

import numpy as np
import xarray as xr

from exounmix.forward.geometry import unit_vectors
from exounmix.sampling.chain import drawn_glint, model_of, run_chain
from exounmix.sampling.likelihood import Likelihood
from exounmix.sampling.prior import PRIORS, fractions, harmonics_at, knots_of
from exounmix.sampling.seas import Blink
from exounmix.store import origin_of

log = logging.getLogger(__name__)


def chain_dataset(likelihood: xr.Dataset, settings: dict[str, Any], number: int) -> xr.Dataset:
    """Its surfaces come in any order. A map's ``light`` is its light curve, in the modes."""
    asked, microns = settings["components"], likelihood.wavelength.values
    count = min(int(likelihood.components) if asked == "auto" else asked, len(microns))
    blink = Blink(*(likelihood[f"blink_{name}"].values for name in Blink._fields))
    gram, overlaps, modes, strength, knots = (likelihood[n].values for n in Likelihood._fields[:-1])
    reduced = Likelihood(gram, overlaps, modes, strength, knots, blink)
    harmonics = harmonics_at(unit_vectors(likelihood.lat.values, likelihood.lon.values))
    seed = int(np.random.SeedSequence([settings["seed"], number]).generate_state(1)[0])
    model = model_of(reduced, harmonics, count)
    chain = run_chain(model, settings["warmup"], settings["draws"], seed)
    steps, diverged = chain.statistics["n_steps"].mean(), chain.statistics["diverging"].sum()
    log.info("%d surfaces: %.0f steps for each draw, and %d diverged", count, steps, diverged)
    maps, each = fractions(chain.fields, harmonics), ("draw", "component")
    spectra = chain.ratios @ knots_of(microns)[1] * likelihood.mean_spectrum.values
    sky, *strengths = drawn_glint(model, maps, chain.ratios, seed)
    return xr.Dataset(
        {
            "spectrum": ((*each, "wavelength"), spectra),
            "share": (each, maps.mean(axis=2, dtype=float)),
            "field": ((*each, "harmonic"), chain.fields),
            "light": ((*each, "mode"), maps @ reduced.modes.T * reduced.strength),
            "sky": ("draw", sky),
            **{n: (each, v) for n, v in zip(("glint", "forward", "blink"), strengths, strict=True)},
            **{name: ("draw", v) for name, v in PRIORS.at(chain.normals).items()},
            **{
                name: ("draw", v, {"group": "sample_stats"}) for name, v in chain.statistics.items()
            },
        },
        coords={"wavelength": microns},
        attrs=origin_of(likelihood)
        | {"spectra_are_albedos": likelihood.spectra_are_albedos}
        | {"parameters": settings | {"components": count}},
    )
