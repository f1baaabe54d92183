"""The numbers of spin.png: the result of the spin search, and a simulation's true spin."""

from collections.abc import Sequence

import xarray as xr

from exounmix.forward.geometry import Spin


def collect(spin: list[xr.Dataset], truth: Sequence[xr.Dataset] = ()) -> xr.Dataset:
    """Add any true values to the search's result, with the prefix ``true_``."""
    return spin[0].assign({f"true_{key}": known[key] for known in truth for key in Spin._fields})
