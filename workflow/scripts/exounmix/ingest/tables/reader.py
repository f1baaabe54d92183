"""Read a table of any format into one form, which keeps its columns' units and its keywords."""

import io
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr
from astropy.table import Table as AstropyTable
from astropy.utils.exceptions import AstropyWarning

from exounmix.errors import InputError
from exounmix.ingest.files import FOREIGN, read_lines, signature
from exounmix.ingest.tables.arrays import array_cells, open_arrays
from exounmix.ingest.tables.delimited import Lines, keywords, text_cells
from exounmix.ingest.tables.fits import read_fits
from exounmix.ingest.tables.frames import from_astropy, from_pandas, in_days
from exounmix.limits import MOST_BINARY_MB, check_file

Source: TypeAlias = str | os.PathLike[str] | AstropyTable | pd.DataFrame | xr.Dataset


@dataclass(frozen=True)
class Table:
    """A table's cells under headings such as ``t [h]``, indexed by their line or row in the file.

    ``meta`` holds the file's keywords or attributes, with their names in upper case.
    """

    path: str
    cells: pd.DataFrame
    separator: str = ""
    meta: Mapping[str, Any] = field(default_factory=dict)


def name_of(source: Source) -> str:
    """Return the name by which messages refer to a file or an object in memory."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    kind = type(source).__name__
    if kind == "DataFrame" or isinstance(source, AstropyTable | pd.DataFrame | xr.Dataset):
        return f"the {kind}"
    raise InputError(f"The light curve is a {kind}. Give a path, Table, DataFrame or Dataset.")


def names_of(sources: list[Source]) -> list[str]:
    """Name several sources, and number the objects that have the same type."""
    names = list(map(name_of, sources))
    return [
        f"{name} {number}" if names.count(name) > 1 and name.startswith("the ") else name
        for number, name in enumerate(names, 1)
    ]


def read_table(
    path: Source, is_key: Callable[[str], bool], key: str, named_rows: bool = False
) -> Table:
    """Read a table from a file or an object in memory.

    ``is_key`` recognises the heading of the key column, such as the times, and so identifies the
    header line, the FITS extension or the netCDF group. ``key`` describes that column in messages.
    A table of ``named_rows`` is a list of things, and need not hold any number.
    """
    name = name_of(path)
    try:
        with warnings.catch_warnings(action="ignore", category=AstropyWarning):
            is_file = isinstance(path, str | os.PathLike)
            found = _opened(name, is_key, key, named_rows) if is_file else path
            if isinstance(found, Table):
                return found
            if isinstance(found, xr.Dataset):
                cells, meta = array_cells(found, is_key), found.attrs
            elif isinstance(found, AstropyTable):
                cells, meta = from_astropy(found), found.meta
            else:
                cells, meta = from_pandas(found), {}
            cells = in_days(cells)
    except (OSError, ValueError, TypeError, KeyError, IndexError, RuntimeError, EOFError) as error:
        raise InputError(f"{name}: is not a readable table ({error}). Save it again.") from error
    meta, cells.attrs = {**cells.attrs, **meta}, {}
    return Table(name, cells, meta=_upper(meta))


def astropy_format(lines: list[str]) -> str | None:
    """Return astropy's name for a self-describing text format, or None for plain text."""
    filled = [line for line in lines[:2000] if line.strip()]
    body = [line for line in filled if not line.startswith("\\")]
    marks = {
        "ascii.ecsv": any(line.startswith("# %ECSV") for line in lines[:5]),
        "votable": any("<VOTABLE" in line for line in filled[:20]),
        "ascii.cds": any("byte-by-byte description" in line.lower() for line in filled),
        "ascii.ipac": len(body) > 1 and body[0].startswith("|") and "|" not in body[-1],
    }
    return next((name for name, found in marks.items() if found), None)


def _opened(path: str, is_key: Callable[[str], bool], key: str, named_rows: bool) -> Table | Source:
    """Open a file with the reader for its format."""
    check_file(path, MOST_BINARY_MB)
    kind = signature(path)
    if kind == "netcdf":
        return open_arrays(path, is_key)
    if kind == "fits":
        return read_fits(path, is_key)
    if kind != "text":
        advice = FOREIGN.get(kind, "Save it as CSV, ECSV, a FITS table or netCDF.")
        raise InputError(f"{path}: is a {kind} file. {advice}")
    lines = read_lines(path)
    filled = [line for line in lines if line.strip()]
    match astropy_format(lines):
        case None:
            text = Lines(path, lines, is_key if named_rows else None)
            cells = text_cells(text, path, is_key, key)
            return Table(path, cells, text.separator, _upper(keywords(text)))
        case "votable":
            content = "\n".join(filled)
            file = io.BytesIO(content[content.index("<VOTABLE") :].encode())
            return AstropyTable.read(file, format="votable", use_names_over_ids=True)
        case known:
            return AstropyTable.read(filled, format=known, guess=False)


def _upper(meta: Mapping[Any, Any]) -> dict[str, Any]:
    """Put the keywords' names in upper case, including those that IPAC nests one level down."""
    if isinstance(nested := meta.get("keywords"), dict):
        meta = {**meta, **{key: item.get("value") for key, item in nested.items()}}
    return {str(key).upper(): value for key, value in meta.items()}
