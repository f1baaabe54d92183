"""Complete the config's schema with the keys that the methods declare."""

from typing import Any, get_type_hints

from exounmix.declaration import Declaration
from exounmix.registry import all_methods

Schema = dict[str, Any]
AUTO = {"pattern": "^auto$"}


def with_methods(schema: Schema) -> Schema:
    """Add each method's keys, in place, wherever the config may set them."""
    top = schema["properties"]
    entries = [top[kind]["additionalProperties"] for kind in ("observations", "simulations")]
    components = entries[0]["properties"]["components"]
    count = {"type": ["integer", "string"], "description": "a whole number or auto"}
    methods = {name: _keys(method, components) for name, method in all_methods().items()}
    for place in (top["cloudless"], top["epic"], *entries):
        place["properties"] = place.get("properties", {}) | methods
    # The defaults under `methods` must give every key.
    top["methods"]["required"] = list(methods)
    top["methods"]["properties"] = {
        name: keys | {"required": [key for key in keys["properties"] if key != "sweep"]}
        for name, keys in methods.items()
    }
    for entry in entries:
        entry["properties"]["method"] = {"enum": list(methods)}
        entry["properties"]["components"] = components | AUTO | count
    return schema


def _keys(method: type[Declaration], components: Schema) -> Schema:
    """Build the schema of one method's keys from the annotations of its declaration."""
    hints = get_type_hints(method, include_extras=True)
    keys = {name: h.__metadata__[0] for name, h in hints.items() if hasattr(h, "__metadata__")}
    swept = {weight.key: keys[weight.key] for weight in method.weights}
    if method.chosen_by == "held_out_residual":  # no other residual can tell their number
        swept["components"] = components
    for weight in method.weights:
        if weight.automatic:
            number = {"type": ["number", "string"], "description": "a positive number or auto"}
            keys[weight.key] = keys[weight.key] | AUTO | number
    lists = {key: {"type": "array", "maxItems": 200, "items": item} for key, item in swept.items()}
    return _closed(keys | method.planned | ({"sweep": _closed(lists)} if lists else {}))


def _closed(properties: Schema) -> Schema:
    """Return the schema of a mapping that allows only these keys."""
    return {"type": "object", "additionalProperties": False, "properties": properties}
