"""Read a geometry that the user supplies in place of an orbit: a kernel, or sub-point columns."""

import re
import zipfile
from pathlib import Path

import healpy as hp
import numpy as np
import xarray as xr
from astropy.io import fits

from exounmix.errors import InputError
from exounmix.ingest.files import read_lines, signature
from exounmix.ingest.light_curves.one_file import LightCurveFile
from exounmix.ingest.tables.cells import check_cells, to_numbers
from exounmix.ingest.tables.delimited import Lines
from exounmix.limits import MOST_BINARY_MB, check_file, nside_of


def read_kernel_matrix(path: str | Path, times: int, ordering: str | None) -> np.ndarray:
    """Read a precomputed kernel from a NumPy, FITS, netCDF or text file.

    The result has one row for each of the ``times`` and one column for each HEALPix pixel, in RING
    order. The file may hold its transpose. ``ordering`` is the config's ``kernel_ordering``.
    """
    check_file(path, MOST_BINARY_MB)
    try:
        arrays, declared = _arrays(path)
    except (OSError, ValueError, RuntimeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: is not a readable matrix ({error}). Save it again.") from error
    matrices = [array for array in arrays if array.ndim == 2 and array.dtype.kind in "fiu"]
    if len(matrices) != 1:
        raise InputError(f"{path}: holds {len(matrices)} matrices. Save the kernel on its own.")
    matrix = matrices[0] if len(matrices[0]) == times else matrices[0].T
    nside = nside_of(matrix.shape[1])
    if matrix.shape != (times, 12 * nside**2) or nside < 2 or nside & (nside - 1):
        raise InputError(
            f"{path}: is {' × '.join(map(str, matrices[0].shape))}. It needs {times} rows, as the "
            "light curve has, and 12 nside² columns, with nside a power of two."
        )
    wrong = ~((matrix >= 0) & np.isfinite(matrix))
    if wrong.any():
        row, pixel = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(
            f"{path}: row {row + 1}, pixel {pixel} is {matrix[row, pixel]}. "
            "A kernel must be finite and non-negative. Set unlit and hidden pixels to zero."
        )
    orderings = {word.strip().lower()[:4] for word in (ordering, declared) if word}
    if len(orderings) != 1:
        raise InputError(
            f"{path}: the order of its pixels is {'in conflict' if orderings else 'not stated'}. "
            "Set kernel_ordering to ring or nested, as the file has it."
        )
    if orderings == {"nest"}:
        matrix = matrix[:, hp.ring2nest(nside, np.arange(matrix.shape[1]))]
    return matrix.astype(np.float32 if matrix.dtype.itemsize == 4 else float, copy=False)


def _arrays(path: str | Path) -> tuple[list[np.ndarray], str | None]:
    """Return the file's arrays, and the HEALPix ordering that it declares, if any."""
    match signature(path):
        case "npy":
            return [np.load(path)], None
        case "zip":
            with np.load(path) as archive:
                return [np.asarray(array) for array in archive.values()], None
        case "fits":
            data, header = fits.getdata(path, header=True)
            return [np.asarray(data)], header.get("ORDERING")
        case "netcdf":
            dataset = xr.load_dataset(path, engine="netcdf4", decode_times=False)
            return [v.values for v in dataset.data_vars.values()], dataset.attrs.get("ordering")
    text = Lines(path, read_lines(path))
    numbers = to_numbers(path, text.rows_from(text.first_data()), text.separator)
    return [numbers.dropna(axis=1, how="all").to_numpy()], None


def sub_points(file: LightCurveFile, notes: list[str]) -> np.ndarray:
    """Return the sub-observer and sub-stellar points and the illumination, shape (n_rows, 5).

    The first four columns are latitudes and east longitudes in degrees. The last is (a/r)².
    """
    path, numbers, angles = file.path, file.geometry, []
    for name, limit in zip(file.columns.sub_points, (90, 360, 90, 360), strict=True):
        words = set(re.findall(r"[a-z]+", name.lower()))
        radians = bool(words & {"rad", "radian", "radians"})
        west = bool(words & {"w", "west", "s", "south"})
        angles.append(numbers[name] * (180 / np.pi if radians else 1) * (-1 if west else 1))
        notes += ["radians to degrees"] * radians + [f"the sign of '{name}' changed"] * west
        problem = f"is not an angle within ±{limit}°. Give it in degrees."
        check_cells(path, numbers[name], ~(angles[-1].abs() <= limit + 1e-4), problem)
    if np.abs(angles).max() <= 2 * np.pi:
        raise InputError(f"{path}: the sub-point columns never exceed 2π. Give them in degrees.")
    light = numbers[file.columns.illumination] if file.columns.illumination else angles[0] * 0 + 1
    check_cells(path, light, ~(light > 0), "must be positive, as it is (a/r)².")
    return np.column_stack([*angles, light])
