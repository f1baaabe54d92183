"""What an entry's ``columns`` says outright, and the refusal that asks for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from exounmix.errors import InputError


@dataclass(frozen=True)
class Stated:
    """The keys of ``columns``: see config/README.md. What is not stated is read from the file."""

    time: str | Sequence[str] | None = None
    time_unit: str | None = None
    time_offset: float | None = None
    start: str | None = None
    end: str | None = None
    exposure: str | None = None
    exposure_unit: str | None = None
    flux: str | None = None
    flux_unit: str | None = None
    error: str | None = None
    error_unit: str | None = None
    band: str | None = None
    wavelength_unit: str | None = None
    wavelengths: Mapping[str, float | str] = field(default_factory=dict)
    mask: str | None = None
    flags: Sequence[float] = ()
    keep: Mapping[str, Sequence[float | str]] = field(default_factory=dict)
    ignore: Sequence[str] = ()

    @property
    def time_names(self) -> list[str]:
        """None, one, or a date's and a time of day's."""
        return [self.time] if isinstance(self.time, str) else list(self.time or ())


def refusal(path: str | Path, problem: str, **block: Any) -> InputError:
    """The error for a file that could mean two things, with the block that would settle it."""
    text = yaml.safe_dump({"columns": block}, sort_keys=False, allow_unicode=True)
    pasted = "".join(f"\n    {line}" for line in text.splitlines())
    return InputError(
        f"{path}: {problem} Or say what is meant in the entry, mending this as needed:{pasted}"
    )
