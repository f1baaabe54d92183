"""Stands in for the sampler, so that a workflow's chains are not run again in Python.

That chains repeat from one process to another is tested on a study's shorter ones.
"""

import json
from unittest import mock

import xarray as xr

from exounmix.store import load


def chains_from(folder):
    """A patch that gives this entry's chains, if asked with the same likelihood and settings."""

    def stored(likelihood, settings, number):
        xr.testing.assert_equal(likelihood, load(f"{folder}/fits/posterior/likelihood_1.nc"))
        chain = load(f"{folder}/fits/posterior/chain_{number}.nc")
        assert json.loads(chain.parameters) == settings
        return chain

    return mock.patch("exounmix.extensions.chain.chain_dataset", stored)
