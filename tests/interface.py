"""The public interface as data. `python -m tests.interface` prints it, which is how a release is pinned."""

import inspect
import json
from importlib import import_module

from pydantic import BaseModel

import verify
from verify.cli import main

PACKAGES = ("analytic", "analytic.approximate", "fem", "meshes", "verify")


def parameters(function):
    """Name, kind, and the default where it is a plain value."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, bool | int | float | str | tuple | None) else "optional"

    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [[parameter.name, parameter.kind.name, default(parameter.default)] for parameter in found]


def names():
    found = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            thing = getattr(package, name)
            if inspect.isclass(thing) and issubclass(thing, BaseModel):
                thing.model_rebuild()  # until it is built, its signature is **data
            found[f"{package.__name__}.{name}"] = parameters(thing)
            if inspect.isclass(thing):
                inherited = {*dir(BaseModel), *dir(ArithmeticError), *dir(tuple)}
                for member in (m for m in dir(thing) if not m.startswith("_") and m not in inherited):
                    found[f"{package.__name__}.{name}.{member}"] = parameters(getattr(thing, member, None))
    return found


def flags():
    return {
        f"{name} {word}": {"required": option.required, "repeats": option.multiple or option.nargs < 0}
        for name, command in main.commands.items()
        for option in command.params
        for word in option.opts
    }


def json_keys():
    schema = verify.Result.model_json_schema()

    def below(node, path):
        if "$ref" in node:
            node = schema["$defs"][node["$ref"].rpartition("/")[2]]
        for key, child in node.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from below(child, f"{path}.{key}")
        for child in [*node.get("anyOf", ()), *node.get("oneOf", ()), *filter(None, [node.get("items")])]:
            yield from below(child, path)

    return sorted(set(below(schema, "result")))


if __name__ == "__main__":
    rows = {"names": names(), "flags": flags(), "json_keys": dict.fromkeys(json_keys(), True)}
    parts = (
        f'"{part}": {{\n' + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n}"
        for part, entries in rows.items()
    )
    print("{" + ",\n".join(parts) + "}")
