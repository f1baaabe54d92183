"""Identify the format of a file, and decode a text file however it was saved."""

import codecs
import gzip
import re
import unicodedata
import zlib
from pathlib import Path

from exounmix.errors import InputError
from exounmix.limits import MOST_TEXT_MB, check_file

# The byte-order marks, each with its encoding.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
GZIP = b"\x1f\x8b"
# The formats that cannot be read, each with advice for the user.
FOREIGN = {
    "zip": "If it is a spreadsheet (.xlsx, .ods), save the sheet as CSV. Otherwise unpack it.",
    "HDF4": "Convert it, with gdal_translate to GeoTIFF or with h4tonccf to netCDF.",
    "compressed": "Unpack it. Only text and FITS are read from gzip.",
    "spreadsheet (.xls)": "Save the sheet as CSV.",
    "Parquet": "Save it as CSV, or pass the DataFrame to unmix.",
}
# Invisible and typographic characters, with their plain equivalents.
PLAIN = str.maketrans({"\ufeff": "", "\u200b": "", "\x1a": "", "−": "-", "–": "-", "\xa0": " "})


def read_lines(path: str | Path) -> list[str]:
    """Return the file's lines. Text that is not Unicode is read as Windows-1252 (or Latin-1)."""
    check_file(path, MOST_TEXT_MB)
    content = _content(path, MOST_TEXT_MB * 2**20 + 1)
    if len(content) > MOST_TEXT_MB * 2**20:
        raise InputError(f"{path}: unpacks to over {MOST_TEXT_MB} MB. Bin the data, or use FITS.")
    encoding = next((name for mark, name in MARKS if content.startswith(mark)), "utf-8")
    head = content[:200]
    if encoding == "utf-8" and head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not a text table, or is damaged. Export it again as CSV.")
    return re.split(r"\r*\n|\r", unicodedata.normalize("NFC", text).translate(PLAIN))


def signature(path: str | Path) -> str:
    """Identify a file's format from its first bytes.

    The result is ``fits``, ``netcdf``, ``tiff``, ``npy``, ``text`` or a key of ``FOREIGN``.
    """
    kinds = {
        "fits": (b"SIMPLE  =",),
        "netcdf": (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"),
        "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
        "npy": (b"\x93NUMPY",),
        "zip": (b"PK\x03\x04",),
        "HDF4": (b"\x0e\x03\x13\x01",),
        "compressed": (b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"),
        "spreadsheet (.xls)": (b"\xd0\xcf\x11\xe0",),
        "Parquet": (b"PAR1",),
    }
    head = _content(path, 16)
    kind = next((kind for kind, marks in kinds.items() if head.startswith(marks)), "text")
    return "compressed" if _is_gzip(path) and kind not in ("text", "fits") else kind


def _is_gzip(path: str | Path) -> bool:
    """Return whether the file is compressed with gzip."""
    with Path(path).open("rb") as file:
        return file.read(2) == GZIP


def _content(path: str | Path, most: int) -> bytes:
    """Read at most this many bytes, after decompressing any gzip."""
    try:
        with gzip.open(path) if _is_gzip(path) else Path(path).open("rb") as file:
            return file.read(most)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: is a damaged gzip file ({error}). Copy it again.") from error
