"""Gather the numbers of Figure 4 for each of many random starts."""

import json

import xarray as xr

from exounmix.collect.maps import collect as collect_maps
from exounmix.fitting.selection import named_by_truth


def collect(truth: list[xr.Dataset], **methods: list[xr.Dataset]) -> xr.Dataset:
    """Stack the fits along ``start``. Each method has one fit for each seed, in the same order."""
    each = [
        collect_maps(truth, [named_by_truth(fit, truth[0]) for fit in fits])
        for fits in zip(*methods.values(), strict=True)
    ]
    data = xr.concat(each, "start", data_vars=[name for name in each[0] if "true" not in str(name)])
    history = xr.concat([fit.history_mrsa for fit in methods["l1tsv"]], "start", join="outer")
    seeds = [json.loads(fit.parameters)["start_number"] for fit in methods["l1tsv"]]
    return data.assign(l1tsv_mrsa=history).assign_coords(start=seeds)
