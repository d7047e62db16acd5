"""The reference page, from the docstrings of the public interface.

Usage: python docs/reference.py > docs/reference.md
"""

import inspect
import re
import sys
from collections.abc import Iterator
from importlib import import_module

PACKAGES = ("verify", "analytic", "analytic.approximate", "fem", "meshes")
METHODS = {
    "Block": "temperature estimate gradient",
    "Disc": "roots",
    "Shell": "inner_fluid_temperature outer_fluid_temperature mean_temperature time_to_reach growth_rate "
    "stresses stress_tensor",
    "Tube": "temperature estimate gradient flux roots stresses stress_tensor",
}
OPENING = """# Reference

The public Python interface, from its docstrings. [python.md](python.md) shows it at work. The examples run in order,
with NumPy as `np` and the names of `analytic` and of their own package in scope.
"""


def call(name, thing):
    """Its arguments and their plain defaults. A body takes the keys of its case file, which its own page lists."""
    if isinstance(thing, property) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return name
    if hasattr(thing, "model_fields"):
        return f"{name}(**keys)"
    plain = [
        one.replace(annotation=one.empty) for one in inspect.signature(thing).parameters.values() if one.name != "self"
    ]
    return name + re.sub("<factory>", "…", str(inspect.Signature(plain)))


def prose(text, shown) -> Iterator[str]:
    """Its paragraphs, less any line of an example that only builds again what the page already has."""
    for paragraph in inspect.cleandoc(text).split("\n\n"):
        if paragraph.startswith(">>>"):
            steps = [step for step in re.split(r"\n(?=>>>)", paragraph) if step not in shown]
            shown.update(step for step in steps if re.match(r">>> (\w+ = |from )", step))
            paragraph = "\n".join(["```pycon", *steps, "```"])
        yield paragraph


def page() -> Iterator[str]:
    yield OPENING.rstrip()
    for package in map(import_module, PACKAGES):
        shown = set()
        yield f"## {package.__name__}"
        yield from prose(package.__doc__, shown)
        for name in sorted(
            package.__all__, key=lambda name: (name[0].isupper() == (package.__name__ == "verify"), name)
        ):
            if inspect.ismodule(thing := getattr(package, name)):
                continue
            yield f"### {name}"
            yield f"`{call(name, thing)}`"
            yield from prose(thing.__doc__, shown)
            if hasattr(thing, "temperature") and hasattr(thing, "model_fields"):
                yield from prose(inspect.getmodule(thing).__doc__, shown)
            methods = ((method, getattr(thing, method)) for method in METHODS.get(name, "").split())
            if rows := [f"- `{call(*pair)}`: {' '.join(pair[1].__doc__.split())}" for pair in methods]:
                yield "\n".join(rows)


if __name__ == "__main__":
    sys.stdout.buffer.write("\n\n".join(page()).encode() + b"\n")
