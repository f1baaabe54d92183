"""The public names of a copy of workflow/scripts. Run on a release, it prints its names.json."""

import importlib
import inspect
import json
import re
import sys
from pathlib import Path


def arguments(function):
    """Their names in order, with = after one that has a default and * before a keyword-only one."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in parameters
    ]


def public_names(scripts):
    found = {}
    for path in sorted(scripts.rglob("[!_]*.py")):
        dotted = ".".join(path.relative_to(scripts).with_suffix("").parts)
        module = importlib.import_module(dotted)
        defined = re.findall(
            r"^(?:def |class |(?=[A-Z]\w* ?[:=]))([a-zA-Z]\w*)", path.read_text(), re.M
        )
        for name in filter(vars(module).__contains__, defined):
            value = getattr(module, name)
            own = getattr(value, "__module__", None) == dotted
            found[f"{dotted}:{name}"] = arguments(value) if own and callable(value) else None
            for member in vars(value) if own and inspect.isclass(value) else ():
                if not member.startswith("_") or member == "__call__":
                    found[f"{dotted}:{name}.{member}"] = arguments(getattr(value, member))
    return found


def config_keys(schema, path=""):
    """Every key of a config's schema, with its parents. An entry's name is written as *."""
    if isinstance(schema, dict):
        for key, part in schema.get("properties", {}).items():
            yield path + key
            yield from config_keys(part, f"{path}{key}.")
        yield from config_keys(schema.get("additionalProperties"), f"{path}*.")


if __name__ == "__main__":
    lines = (
        f"{json.dumps(k)}: {json.dumps(v)}" for k, v in public_names(Path(sys.argv[1])).items()
    )
    print("{\n" + ",\n".join(lines) + "\n}")
