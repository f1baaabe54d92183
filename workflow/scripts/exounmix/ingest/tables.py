"""Every format as one kind of table, which keeps its columns' units and its keywords."""

import io
import os
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from astropy.io import fits
from astropy.table import Table as AstropyTable
from astropy.time import Time, TimeDelta
from astropy.utils.exceptions import AstropyWarning

from exounmix.errors import InputError
from exounmix.ingest.arrays import array_cells, open_arrays
from exounmix.ingest.delimited import Lines
from exounmix.ingest.headings import heading, split
from exounmix.ingest.text import FOREIGN, read_lines, signature
from exounmix.ingest.text_table import keywords, text_cells
from exounmix.limits import MOST_BINARY_MB, check_file

Source: TypeAlias = str | os.PathLike[str] | AstropyTable | pd.DataFrame | xr.Dataset
UNIT_OF = "UNIT OF "  # in ``meta``, before the name of a keyword whose unit is known


@dataclass(frozen=True)
class Table:
    """Cells indexed by their line or row in the file, under headings such as ``t [h]``.

    ``meta`` holds the file's keywords or attributes, by their names in upper case.
    """

    path: str
    cells: pd.DataFrame
    separator: str = ""
    meta: Mapping[str, Any] = field(default_factory=dict)


def name_of(source: Source) -> str:
    """What messages call it."""
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    if not isinstance(source, AstropyTable | pd.DataFrame | xr.Dataset):
        raise InputError(
            f"The light curve is a {type(source).__name__}. Give a file's path, an astropy Table, "
            "a DataFrame or a Dataset."
        )
    return f"the {type(source).__name__}"


def read_table(path: Source, is_key: Callable[[str], bool], key: str) -> Table:
    """Read a table whose header has a column for which ``is_key`` holds; ``key`` describes it."""
    name = name_of(path)
    try:
        with warnings.catch_warnings(action="ignore", category=AstropyWarning):
            found = _opened(name, is_key, key) if isinstance(path, str | os.PathLike) else path
            if isinstance(found, Table):
                return found
            if isinstance(found, xr.Dataset):
                cells = _from_frame(array_cells(found, is_key))
                meta = found.attrs | cells.attrs
            elif isinstance(found, AstropyTable):
                cells, meta = _from_astropy(found), found.meta
            else:
                cells, meta = _from_frame(_with_index(found)), found.attrs
    except (OSError, ValueError, TypeError, KeyError, IndexError, RuntimeError, EOFError) as error:
        raise InputError(f"{name}: is not a readable table ({error}). Save it again.") from error
    return Table(name, cells, meta=_upper(meta))


def astropy_format(lines: list[str]) -> str | None:
    """The name of a text format that describes itself."""
    filled = [line for line in lines[:2000] if line.strip()]
    body = [line for line in filled if not line.startswith("\\")]
    marks = {
        "ascii.ecsv": any(line.startswith("# %ECSV") for line in lines[:5]),
        "votable": any("<VOTABLE" in line for line in filled[:20]),
        "ascii.cds": any("byte-by-byte description" in line.lower() for line in filled),
        "ascii.ipac": len(body) > 1 and body[0].startswith("|") and "|" not in body[-1],
    }
    return next((name for name, found in marks.items() if found), None)


def _opened(
    path: str, is_key: Callable[[str], bool], key: str
) -> Table | AstropyTable | xr.Dataset:
    check_file(path, MOST_BINARY_MB)
    kind = signature(path)
    if kind == "netcdf":
        return open_arrays(path, is_key)
    if kind == "fits":
        return _from_fits(path, is_key)
    if kind != "text":
        cure = FOREIGN.get(kind, "Save it as CSV, ECSV, a FITS table or netCDF.")
        raise InputError(f"{path}: is a {kind} file. {cure}")
    lines = read_lines(path)
    filled = [line for line in lines if line.strip()]
    match astropy_format(lines):
        case None:
            text = Lines(path, lines)
            cells = text_cells(text, path, is_key, key)
            return Table(path, cells, text.separator, _upper(_with_units(keywords(text))))
        case "votable":
            content = "\n".join(filled)
            file = io.BytesIO(content[content.index("<VOTABLE") :].encode())
            return AstropyTable.read(file, format="votable", use_names_over_ids=True)
        case known:
            return AstropyTable.read(filled, format=known, guess=False)


def _from_fits(path: str, is_key: Callable[[str], bool]) -> AstropyTable:
    """The first table that has the key, with the keywords of the primary header too."""
    with fits.open(path, memmap=False) as file:
        tables = [hdu for hdu in file if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        if not tables:
            raise ValueError("it is a FITS image, and holds no table")
        hdu = next((hdu for hdu in tables if any(map(is_key, hdu.columns.names))), tables[0])
        # Only a time coordinate is left to astropy, which knows nothing of BJDREF.
        table = AstropyTable.read(hdu, astropy_native=bool(hdu.header["TCTYP*"]))
        cards = [*file[0].header.cards, *hdu.header.cards]
        units = {card.keyword: re.match(r"\s*\[(\w+)\]", card.comment) for card in cards}
        table.meta = {**file[0].header, **hdu.header}
        table.meta |= {UNIT_OF + key: found[1] for key, found in units.items() if found}
        return table


def _from_astropy(table: AstropyTable) -> pd.DataFrame:
    """Columns of arrays, as a spectrum in each row, give a row for each of their elements."""
    widths = {column.shape[1:] for column in table.itercols()} - {()}
    if len(widths) > 1 or any(len(shape) > 1 for shape in widths):
        raise ValueError("its columns hold arrays of unlike shapes; give each band a column")
    width, columns = max(widths, default=(1,))[0], {}
    for name in table.colnames:
        column = table[name]
        if isinstance(column, TimeDelta):
            column = column.to("day")
        values: Any
        if isinstance(column, Time):
            label, values = heading(name, "MJD"), np.ma.array(np.asarray(column.mjd))
        else:
            label = heading(name, getattr(column, "unit", None))
            values = np.ma.array(np.asarray(column), mask=getattr(column, "mask", False))
        text = values.dtype.kind in "SUOM"
        plain = values.astype(str).filled("") if text else values.astype(float).filled(np.nan)
        columns[label] = plain.ravel() if plain.ndim == 2 else np.repeat(plain, width)
    rows = pd.Index(np.repeat(np.arange(1, len(table) + 1), width), name="row")
    return pd.DataFrame(columns, index=rows)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index that has a name, or holds dates or durations, is a column like any other."""
    if any(frame.index.names) or frame.index.dtype.kind in "mM":
        frame = frame.reset_index(names=[name or "time" for name in frame.index.names])
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))


def _from_frame(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.rename(columns=str)
    if frame.columns.duplicated().any():
        raise ValueError(f"it has two columns '{frame.columns[frame.columns.duplicated()][0]}'")
    for name in frame.select_dtypes("timedelta"):
        frame[name] = frame[name] / pd.Timedelta(days=1)
        frame = frame.rename(columns={name: heading(split(name)[0], "d")})
    return frame


def _with_units(found: dict[str, tuple[str, str]]) -> dict[str, str]:
    values = {key: value for key, (value, _) in found.items()}
    return values | {UNIT_OF + key: unit for key, (_, unit) in found.items() if unit}


def _upper(meta: Mapping[Any, Any]) -> dict[str, Any]:
    """IPAC keeps its keywords one level down, each with its value."""
    nested = meta.get("keywords")
    inner = (
        {key: item.get("value") for key, item in nested.items()} if isinstance(nested, dict) else {}
    )
    return {str(key).upper(): value for key, value in {**meta, **inner}.items()}
