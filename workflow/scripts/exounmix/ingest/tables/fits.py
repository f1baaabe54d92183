"""Read a FITS table with its keywords, and turn its time coordinates into plain columns."""

import re
from collections.abc import Callable

import numpy as np
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from astropy.time import TIME_SCALES

from exounmix.ingest.tables.keywords import UNIT_OF

TIME_TYPES = {*map(str.upper, TIME_SCALES), "TIME", "TDT", "ET", "IAT", "GMT", "GPS", "UT"}
# Any keyword of one of these families in the table's header replaces all of the primary header's.
FAMILIES = "[BM]?JDREF|DATEREF", "TIMEZER|TIMEOFFS"


def read_fits(path: str, is_key: Callable[[str], bool]) -> Table:
    """Read the first table that has a key column, with the primary header's keywords too."""
    with fits.open(path, memmap=False) as file:
        tables = [hdu for hdu in file if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        if not tables:
            raise ValueError("it is a FITS image, and holds no table")
        hdu = next((hdu for hdu in tables if any(map(is_key, hdu.columns.names))), tables[0])
        table, cards = Table.read(hdu), [*file[0].header.cards, *hdu.header.cards]
        units = {card.keyword: re.match(r"\s*\[(\w+)\]", card.comment) for card in cards}
        replaced = [kind for kind in FAMILIES if any(re.match(kind, key) for key in hdu.header)]
        inherited = (key for key in file[0].header if not any(re.match(k, key) for k in replaced))
        table.meta = {**{key: file[0].header[key] for key in inherited}, **hdu.header}
        table.meta |= {UNIT_OF + key: found[1] for key, found in units.items() if found}
        for column in hdu.columns:
            _as_time(table, column)
        return table


def _as_time(table: Table, column: fits.Column) -> None:
    """Convert a time coordinate in place. Astropy would drop TIMEZERO and a split reference."""
    kind, meta = re.sub(r"\(.*", "", column.coord_type or "").strip().upper(), table.meta
    if kind in ("JEPOCH", "BEPOCH"):
        raise ValueError(f"'{column.name}' is in years, as {kind}; give it as MJD")
    if kind not in {*TIME_TYPES, "MJD", "JD"}:
        return
    values = np.ma.filled(np.ma.array(table[column.name].data), np.nan)
    if values.shape[1:] == (2,):  # an integer and a fractional part
        values = values.sum(axis=1, dtype=float)
    if column.coord_inc or column.coord_ref_value or column.coord_ref_point:
        values = (values.astype(float) - (column.coord_ref_point or 0)) * (column.coord_inc or 1)
        values += column.coord_ref_value or 0
    unit = column.coord_unit or column.unit or meta.get("TIMEUNIT", "s")
    table[column.name] = MaskedColumn(values, unit=unit if kind in TIME_TYPES else kind)
    if kind != "LOCAL" and not any(key.startswith("JDREF") for key in meta):
        meta.setdefault("DATEREF", "1858-11-17")
    for key in ("TIMEZERO", "TIMEOFFS"):
        meta.setdefault(UNIT_OF + key, meta.get("TIMEUNIT", "s"))
