"""Bytes to lines of text, however the file was saved."""

import codecs
import re
import unicodedata
from pathlib import Path

from exounmix.errors import InputError
from exounmix.limits import MOST_TEXT_MB, check_file

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
PLAIN = str.maketrans({"\ufeff": "", "\u200b": "", "\x1a": "", "−": "-", "–": "-", "\xa0": " "})


def read_lines(path: str | Path) -> list[str]:
    """The file's lines. Text that is not Unicode is taken as Windows-1252, which covers Latin-1."""
    check_file(path, MOST_TEXT_MB)
    content = Path(path).read_bytes()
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
    """``fits``, ``netcdf``, ``tiff``, ``npy``, ``zip`` or ``text``, by the file's first bytes."""
    kinds = {
        "fits": (b"SIMPLE  =", b"\x1f\x8b"),
        "netcdf": (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"),
        "tiff": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
        "npy": (b"\x93NUMPY",),
        "zip": (b"PK\x03\x04",),
    }
    with Path(path).open("rb") as file:
        head = file.read(16)
    return next((kind for kind, marks in kinds.items() if head.startswith(marks)), "text")
