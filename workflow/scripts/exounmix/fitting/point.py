"""One point of a λ sweep: its settings, once the choices that it depends on have been made."""

import json
import pkgutil
from typing import Any

import xarray as xr

from exounmix.fitting.checkpoint import Checkpoints
from exounmix.fitting.run import FitRun
from exounmix.lazy import released
from exounmix.placing import for_one_spin
from exounmix.registry import declared, fit_by


def prepare_fit(
    name: str,
    settings: dict[str, Any],
    kind: str,
    checkpoints: Checkpoints | None = None,
    **inputs: xr.Dataset,
) -> FitRun:
    """Complete the settings of a planned fit, and set up its problem.

    Three settings may be unknown when a fit is planned: a λ that is ``auto`` comes from the
    ``chosen`` fit, ``components: auto`` comes from the ``weather`` file, and the number of
    components cannot exceed the number of bands.

    Parameters
    ----------
    name : str
        The method, as named in the config.
    settings : dict
        Its section of the config, with this point's λ, number of components and start.
    kind : str
        ``FitRun`` or a subclass of it, written as ``module:class``.
    checkpoints : Checkpoints, optional
        Where the fit is saved while it runs.
    **inputs : xarray.Dataset
        The input files, under the names that ``FitRun`` takes.
    """
    method, inputs["curve"] = declared(name), for_one_spin(inputs["curve"])
    adopted = json.loads(inputs["chosen"].parameters) if "chosen" in inputs else {}
    keys = [weight.key for weight in method.weights if "replicate" in settings]
    known = settings | {key: adopted[key] for key in keys or method.automatic_in(settings)}
    if known["components"] == "auto":
        known["components"] = int(inputs["weather"].components)
    known["components"] = min(known["components"], inputs["curve"].sizes["wavelength"])
    given = fit_by(name, known)
    if checkpoints:
        checkpoints.depend_on(given.settings)
    return pkgutil.resolve_name(kind)(given, checkpoints=checkpoints, **inputs)


def fit_at(**arguments: Any) -> xr.Dataset:
    """Fit one point in memory, as the script ``fit_point.py`` does in a job."""
    return prepare_fit(**arguments).complete()


__getattr__ = released(__name__, "fitting", "fit_point", "FOLD_TOLERANCE")
