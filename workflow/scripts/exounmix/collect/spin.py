"""What the spin's figure shows: the spin file, and a simulation's true spin."""

from collections.abc import Sequence

import xarray as xr

from exounmix.forward.geometry import Spin


def collect(spin: list[xr.Dataset], truth: Sequence[xr.Dataset] = ()) -> xr.Dataset:
    """The true values have the prefix ``true_``."""
    return spin[0].assign({f"true_{key}": known[key] for known in truth for key in Spin._fields})
