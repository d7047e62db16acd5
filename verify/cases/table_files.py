"""A list or a table of a case, given as the name of a file."""

import re
from collections.abc import Iterator
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np
from pydantic import BaseModel

from verify.errors import InputError
from verify.result import Input
from verify.text.blocks import read_table

_FILE = r"\.[A-Za-z]\w*(#.+)?$"
_TABLE = r"(?i)\.(csv|tsv|txt|dat|md|xlsx|ods)(#.+)?$"  # where the text may also be an expression


def with_tables(model: type[BaseModel], keys: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[Input]]:
    """The keys, in braces too, with each file that stands for a list read in its place; and those files."""
    found, files = dict(keys), []
    for key in (key for key in keys if key in model.model_fields):
        forms, value = list(_forms(model.model_fields[key].annotation)), keys[key]
        entry = next((get_args(form)[0] for form in forms if get_origin(form) is tuple), None)
        if entry and isinstance(value, str) and re.search(_TABLE if str in forms else _FILE, value):
            found[key], file = _table_value(entry, key, folder / value)
            files.append(file)
        elif isinstance(value, dict) and (nested := next(filter(_is_model, forms), None)):
            found[key], more = with_tables(nested, value, folder)
            files += more
    return found, files


def _forms(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (Annotated, Union, UnionType):
        for part in get_args(annotation)[: 1 if get_origin(annotation) is Annotated else None]:
            yield from _forms(part)
    else:
        yield annotation


def _is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _table_value(entry: Any, key: str, path: Path) -> tuple[list[Any], Input]:
    """Rows of named columns, pairs, or single numbers, as the key takes them."""
    table = read_table(path)
    numeric = [k for k in range(len(table.columns)) if table.holds_numbers(k) and table.names[k : k + 1] != [""]]
    if _is_model(entry):
        if not table.titles:
            raise InputError(f"{path}: {key} needs a header with the columns {', '.join(entry.model_fields)}")
        names = [table.names[k].replace(" ", "_") for k in numeric]
        records = np.transpose([table.numbers(k) for k in numeric]).tolist()
        return [dict(zip(names, record, strict=True)) for record in records], table.source
    width = 2 if get_origin(entry) is tuple else 1
    if len(numeric) != width:
        needed = "2 columns" if width == 2 else "1 column"
        raise InputError(f"{path}: {key} needs {needed} of numbers, but it has {len(numeric)}")
    numeric.sort(key=lambda k: table.names[k : k + 1] not in (["t"], ["time"], ["phi"], ["angle"], ["degrees"]))
    unit = table.unit(numeric[0]) if width == 2 else ""
    never = "and units are never converted; give them in"
    if unit.lower() in ("ms", "min", "h"):
        raise InputError(f"{path}: its times are in {unit}, {never} the case's unit, untitled")
    if unit.lower().startswith("rad"):
        raise InputError(f"{path}: its angles are in radians, {never} degrees")
    rows = np.transpose([table.numbers(k) for k in numeric])
    return (rows if width == 2 else rows.ravel()).tolist(), table.source
