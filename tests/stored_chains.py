"""A replacement for the sampler that returns the chains which a workflow has already run.

It lets a test compare ``unmix`` with the workflow without sampling twice. The tests of a study,
whose chains are shorter, check that two processes give the same chains.
"""

import json
from unittest import mock

import xarray as xr

from exounmix.store import load


def chains_from(folder):
    """Return a patch that replaces sampling by reading the chains in a dataset's results folder.

    The patch fails if it is given another likelihood or other settings than the stored chains had.
    """

    def stored_chain(likelihood, settings, number):
        xr.testing.assert_equal(likelihood, load(f"{folder}/fits/posterior/likelihood_1.nc"))
        chain = load(f"{folder}/fits/posterior/chain_{number}.nc")
        assert json.loads(chain.parameters) == settings
        return chain

    return mock.patch("exounmix.extensions.chain.chain_dataset", stored_chain)
