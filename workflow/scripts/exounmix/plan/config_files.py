"""Find mistakes in a config file, or in how it is given, that would be misread in silence."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import yaml

from exounmix.errors import InputError

OCTAL = re.compile(r"[-+]?0[0-7_]+")
OPTIONS = dict.fromkeys(["--configfile", "--configfiles"], "--configfile")
OPTIONS |= dict.fromkeys(["--config", "-C"], "--config")
NUMBERS = ("tag:yaml.org,2002:int", "tag:yaml.org,2002:float")


def split_arguments(arguments: list[str]) -> tuple[list[str], dict[str, list[str]]]:
    """Separate the values of every --configfile and --config from the rest of a command line."""
    rest: list[str] = []
    taken, option = {name: list[str]() for name in OPTIONS.values()}, None
    for word in arguments:
        if word.startswith("-"):
            name, _, value = word.partition("=")
            word = value if (option := OPTIONS.get(name)) else word
        if word or not option:
            (taken[option] if option else rest).append(word)
    return rest, taken


def check_arguments(arguments: list[str]) -> None:
    """Refuse a repeated --configfile or --config, of which Snakemake keeps only the last."""
    given = [OPTIONS[name] for word in arguments if (name := word.partition("=")[0]) in OPTIONS]
    if twice := next((option for option in given if given.count(option) > 1), None):
        raise InputError(f"{twice} is given twice, so the first is lost. Give it only once.")


def check_config_file(path: str | Path) -> None:
    """Refuse a config file that is not UTF-8, repeats a key or has a number that YAML misreads.

    A file that is absent is left for Snakemake to report.
    """
    try:
        # UTF-16 with no byte-order mark would pass as UTF-8 unless its zero bytes are spoiled.
        root = yaml.compose(Path(path).read_bytes().replace(b"\0", b"\xff").decode("utf-8"))
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not in UTF-8. Save the config as UTF-8.") from None
    except OSError:
        return
    except yaml.YAMLError as error:
        with suppress(ValueError):  # Snakemake also takes JSON, in which a tab may indent.
            json.loads(Path(path).read_bytes())
            return
        said = " ".join(str(getattr(error, "problem", error)).split())
        line = getattr(getattr(error, "problem_mark", None), "line", 0) + 1
        raise InputError(f"{path}: line {line} is not valid YAML ({said}). Correct it.") from None
    if not isinstance(root, yaml.MappingNode | None):
        raise InputError(f"{path}: is not a mapping of keys to values. Is it the config file?")
    if faults := list(dict.fromkeys(_faults(root, "", set()))):
        raise InputError("\n".join(f"{path}: {fault}" for fault in faults))


def _faults(node: yaml.Node | None, key: str, seen: set[int]) -> Iterator[str]:
    """Yield a message for each mistake at or below this node of the document."""
    if id(node) in seen:  # an alias
        return
    seen.add(id(node))
    if isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for name, value in node.value:
            line, inner = name.start_mark.line + 1, f"{key}.{name.value}".lstrip(".")
            if inner in lines:
                yield f"line {line}: {inner} repeats the key on line {lines[inner]}. Merge the two."
            lines[inner] = line
            yield from _faults(value, inner, seen)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _faults(item, key, seen)
    elif node is not None and node.tag in NUMBERS:
        where = f"line {node.start_mark.line + 1}: YAML reads {key}: {node.value} as"
        number = yaml.safe_load(node.value)
        if ":" in node.value:
            yield f"{where} {number}. Write a decimal number in the key's unit."
        elif OCTAL.fullmatch(node.value) and number != int(node.value.replace("_", "")):
            yield f"{where} {number}, in octal. Remove the leading zero."
