"""Lay the user's config over the defaults, and check it against the schema."""

import datetime
import difflib
import math
import re
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from exounmix.errors import InputError
from exounmix.plan.schema import with_methods
from exounmix.shipped import workflow_root

Config = dict[str, Any]

FORMATS = Draft202012Validator.FORMAT_CHECKER
POWER_OF_TEN = re.compile(r"10(?:\^|\*\*)\(?([-+]?\d{1,2}(?:\.\d+)?)\)?")
LIMITS = {"minimum": "at least", "exclusiveMinimum": "more than", "maximum": "at most"}
TYPES = {"object": "a mapping of keys to values", "array": "a list", "integer": "a whole number"}
TYPES |= {"number": "a number", "string": "text", "boolean": "true or false", "null": "null"}


def load_settings(
    given: Config, defaults_file: str, schema_file: str, shared: bool = False
) -> Config:
    """Return the complete config, or raise one error that names every mistake in ``given``.

    If the config is ``shared`` with a parent workflow, unknown top-level keys are left out.
    """
    defaults, schema = _read(defaults_file), _schema(schema_file)
    given = {key: value for key, value in given.items() if key in defaults or not shared}
    config = merged(_typed(defaults, schema), _typed(given, schema))
    return _valid(config, Draft202012Validator(schema, format_checker=FORMATS), "")


class EntryChecker:
    """Check one simulation's keys against the schema in this file."""

    def __init__(self, schema_file: str) -> None:
        self._schema = _schema(schema_file)["properties"]["simulations"]["additionalProperties"]
        self._validator = Draft202012Validator(self._schema, format_checker=FORMATS)
        self.keys = list(self._schema["properties"])

    def __call__(self, place: str, entry: Config) -> Config:
        """Return the keys with their types converted. ``place`` is theirs in the config."""
        return _valid(self.typed(entry), self._validator, place)

    def typed(self, entry: Config) -> Config:
        """Convert the types of some keys, which need not yet be a whole simulation."""
        return _typed(entry, self._schema)


def shipped_settings(given: Config) -> Config:
    """Return ``given``, checked and laid over the defaults that ship with the package."""
    root = workflow_root()
    defaults, schema = root / "config/config.yaml", root / "workflow/schemas/config.schema.yaml"
    return load_settings(given, str(defaults), str(schema))


def config_error(*faults: str) -> InputError:
    """Return an error that lists these messages, each of which starts with its key."""
    listed = "".join(f"  {fault}\n" for fault in faults)
    return InputError(f"the config is not valid (config/README.md lists every key):\n{listed}")


def merged(base: Config, changes: Config) -> Config:
    """Return ``base`` updated with ``changes``. Mappings are merged, and lists are replaced.

    ``true`` switches on what a mapping has switched on already, so the mapping is kept.
    """
    result = dict(base)
    for key, value in changes.items():
        if isinstance(base.get(key), dict) and (value is True or isinstance(value, dict)):
            value = base[key] if value is True else merged(base[key], value)
        result[key] = value
    return result


def _read(file: str) -> Config:
    return yaml.load(Path(file).read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def _schema(file: str) -> Config:
    return with_methods(_read(file))


def _valid(config: Config, validator: Any, place: str) -> Config:
    """Return the config if it satisfies the schema, and raise an error otherwise."""
    if faults := sorted({_explain(error, place) for error in validator.iter_errors(config)}):
        raise config_error(*faults)
    return config


def _typed(value: Any, schema: Any) -> Any:
    """Convert values to the schema's types. YAML reads 1e-4 as text, and so does --config."""
    schema = schema if isinstance(schema, dict) else {}
    kinds = schema.get("type", [])
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {str(key): _typed(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_typed(item, schema.get("items")) for item in value]
    if value is None and "object" in kinds:
        return False if "boolean" in kinds else {}
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str) and "boolean" in kinds:
        return {"true": True, "false": False}.get(value.lower(), value)
    if type(value) in (str, int, float) and ("number" in kinds or "integer" in kinds):
        return _number(value, whole="integer" in kinds)
    return value


def _number(value: str | float, whole: bool) -> str | float:
    """Parse a finite number, which may be written as 10^-4. Return anything else unparsed."""
    power = POWER_OF_TEN.fullmatch(str(value).replace(" ", ""))
    try:
        number = 10 ** float(power[1]) if power else float(value)
    except ValueError:
        return value
    if not math.isfinite(number):
        return str(value)
    return int(number) if whole and number.is_integer() else number


def _explain(error: ValidationError, place: str) -> str:
    """Reword a validation error as a sentence that starts with the key."""
    key = ".".join(map(str, [place, *error.absolute_path])).removeprefix(".")
    schema: Any = error.schema
    value: Any = error.instance
    rule, bound = str(error.validator), schema[error.validator]
    if rule == "additionalProperties":
        known = list(schema["properties"])
        return "\n  ".join(_unknown(key, name, known) for name in value if name not in known)
    if rule == "required":
        return f"{key}: lacks {', '.join(name for name in bound if name not in value)}. Add it."
    if rule in LIMITS:
        wanted = f"{LIMITS[rule]} {bound}"
    elif rule == "enum":
        wanted = "one of " + ", ".join(map(str, bound))
    elif "description" in schema:
        wanted = schema["description"]
    elif rule == "type":
        wanted = " or ".join(TYPES[kind] for kind in ([bound] if isinstance(bound, str) else bound))
    else:
        return f"{key}: {error.message[-200:]} ({rule} is {bound})."
    return f"{key}: is {value!r}, and must be {wanted}."


def _unknown(parent: str, name: str, known: list[str]) -> str:
    """Word the error for an unknown key, with the closest known one."""
    close = difflib.get_close_matches(name, known, n=1)
    cure = f"Did you mean {close[0]}?" if close else f"The keys here are {', '.join(known)}."
    return f"{parent + '.' * bool(parent)}{name}: is not a key. {cure}"
