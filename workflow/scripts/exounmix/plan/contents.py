"""Identify the user's files by their contents, because Snakemake goes by their timestamps."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from exounmix.atomic import write_text
from exounmix.errors import InputError

KNOWN = Path(".snakemake", "exounmix-checksums")
LARGE_BYTES = 2**25  # The checksum of a larger file is kept until the file is written again.


def contents(groups: Iterable[str | list[str]]) -> list[str]:
    """Return the checksums of some files or lists of files, except those of built-in inputs."""
    paths = [path for one in groups for path in ([one] if isinstance(one, str) else one)]
    return [_checksum(Path(path)) for path in paths if not path.startswith("results/inputs/")]


def _checksum(path: Path) -> str:
    """Hash a file. Unlike its modification time, its change time cannot be set back."""
    about = path.stat()
    kept = KNOWN / f"{about.st_ino}-{about.st_size}-{about.st_ctime_ns}"
    if kept.exists():
        return kept.read_text()
    with path.open("rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    if about.st_size > LARGE_BYTES:
        with suppress(InputError):  # A dry run may have no right to write here.
            write_text(kept, found)
    return found
