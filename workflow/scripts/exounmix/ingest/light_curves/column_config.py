"""The ``columns`` block of an observation's config, and the error that asks the user for one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import indent
from typing import Any

import yaml

from exounmix.errors import InputError


@dataclass(frozen=True)
class ColumnConfig:
    """The keys of ``columns``, which config/README.md describes.

    They take precedence over the file. Whatever they leave unset is inferred from the file.
    """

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
        """The names under ``time``: none, one, or those of a date and a time of day."""
        return [self.time] if isinstance(self.time, str) else list(self.time or ())


def ambiguity(path: str | Path, problem: str, **block: Any) -> InputError:
    """Return the error for an ambiguous file, with any ``columns`` block that would settle it."""
    text = yaml.safe_dump({"columns": block}, sort_keys=False, allow_unicode=True)
    advice = "Or add this block to the observation in the config, and edit it as needed:"
    block_text = f" {advice}\n{indent(text.rstrip(), '    ')}" if block else ""
    return InputError(f"{path}: {problem}{block_text}")
