"""The measures of the fit at each point of each parameter sweep."""

import json

import xarray as xr

from exounmix.registry import declared

METRICS = ("held_out_residual", "mean_residual", "normalised_volume", "mrsa", "cpr", "cpr_seen")


def collect(centre: list[xr.Dataset], **sweeps: list[xr.Dataset]) -> xr.Dataset:
    """Tabulate the ``sweeps``, named by the setting that varies, or else the adopted fit alone."""
    adopted = json.loads(centre[0].parameters)
    first = declared(centre[0].method).weights[0].key
    points = {
        (key, json.loads(fit.parameters)[key]): fit
        for key, fits in (sweeps or {first: centre}).items()
        for fit in fits
    }
    keys = [key for key, _ in points]
    points = dict(sorted(points.items(), key=lambda item: (keys.index(item[0][0]), item[0][1])))
    fits = list(points.values())
    # A fit whose number of components differs from the truth's has no scores against it.
    metrics = [name for name in METRICS if all(name in fit for fit in fits)]
    columns = {
        "parameter": [key for key, _ in points],
        "value": [float(value) for _, value in points],
        "adopted": [int(value == adopted[key]) for key, value in points],
        "status": [fit.status for fit in fits],
    } | {name: [float(fit[name]) for fit in fits] for name in metrics}
    data = xr.Dataset({name: ("point", values) for name, values in columns.items()})
    chosen = centre[0].attrs.get("chosen_weight", "")
    return data.assign_attrs(method=centre[0].method, parameters=adopted, chosen_weight=chosen)
