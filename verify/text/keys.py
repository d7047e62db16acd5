"""TOML keys checked against a model, with messages in the user's terms."""

import math
import re
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from verify.errors import InputError, blaming, suggestion

Model = TypeVar("Model", bound=BaseModel)

# What word processors and web pages leave in pasted text.
_TYPOGRAPHY = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": "", "−": "-", "“": '"', "”": '"'})


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        first = error
    try:
        return tomllib.loads(text.translate(_TYPOGRAPHY))
    except (tomllib.TOMLDecodeError, RecursionError):
        place = re.search(r"at line (\d+)", str(first))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        hint = "; write decimals with a point" if re.search(r"=\s*-?\d+,\d", line) else ""
        raise InputError(f"{source}: not valid TOML: {first}{f': {line[:100]}' if line else ''}{hint}") from first


def validated(model: type[Model], keys: Mapping[str, Any], source: str, also: Iterable[str] = ()) -> Model:
    with blaming(source):
        return checked(model, keys, also)


def checked(model: type[Model], keys: Mapping[str, Any], also: Iterable[str] = ()) -> Model:
    """The model, or a ValueError with one message. `also` names keys that the file may hold for another purpose."""
    try:
        return model.model_validate(keys)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is the better clue.
        first = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise ValueError(_explain(model, first, also)) from error


def key_at(path: Iterable[str | int]) -> str:
    """The key as a user would point to it: layers[1].conductivity."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


def positive(**options: float) -> None:
    for name, value in options.items():
        if not 0 < value < math.inf:
            raise InputError(f"--{name.replace('_', '-')} must be a positive number, not {value}")


def _explain(model: type[BaseModel], fault: ErrorDetails, also: Iterable[str]) -> str:
    # Where a key may take several forms, the place of a fault also names the form, as in <list>.
    fault = fault | {"loc": tuple(part for part in fault["loc"] if part not in ("<number>", "<list>", "<table>"))}
    key = key_at(fault["loc"])
    for part in fault["loc"][: None if fault["type"] == "model_type" else -1]:
        if isinstance(part, str) and part in model.model_fields:
            model = _inner_model(model.model_fields[part].annotation) or model
    known = [field.alias or name for name, field in model.model_fields.items()]
    name = str(fault["loc"][-1]) if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key}; {suggestion(name, [*known, *also])}"
    if fault["type"] == "missing":
        meaning = model.model_fields[name].description if name in model.model_fields else None
        return f"{key} is missing; add it{f' ({meaning})' if meaning else ''}"
    if fault["type"] == "value_error":
        return f"{key} {fault['msg'].removeprefix('Value error, ')}".strip()
    if fault["type"] == "model_type":
        return f"{key} must be a table in braces with the keys {', '.join(known)}"
    if fault["type"] == "tuple_type":
        return f"{key} must be a list in square brackets, not {fault['input']!r}"
    rule = fault["msg"].replace("Input should", "must").replace("Tuple should", "must").replace(" after validation", "")
    return f"{key} {rule}" + ("" if ", not " in rule else f", not {fault['input']!r}")


def _inner_model(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_inner_model, get_args(annotation))), None)
