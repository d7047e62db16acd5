"""A list or a table of a case, given as the name of a file."""

import re
from pathlib import Path
from typing import Any, get_args, get_origin

import numpy as np
from pydantic import BaseModel

from verify.errors import InputError
from verify.result import Input
from verify.text.blocks import read_table


def names_a_table(model: type[BaseModel], key: str, value: object) -> bool:
    is_list = key in model.model_fields and get_origin(model.model_fields[key].annotation) is tuple
    return is_list and isinstance(value, str) and bool(re.search(r"\.[A-Za-z]\w*(#.+)?$", value))


def table_value(model: type[BaseModel], key: str, path: Path) -> tuple[list[Any], Input]:
    """Rows of named columns, pairs, or single numbers, as the key takes them."""
    table, entry = read_table(path), get_args(model.model_fields[key].annotation)[0]
    numeric = [k for k in range(len(table.columns)) if table.holds_numbers(k) and table.names[k : k + 1] != [""]]
    if isinstance(entry, type) and issubclass(entry, BaseModel):
        if not table.titles:
            raise InputError(f"{path}: {key} needs a header with the columns {', '.join(entry.model_fields)}")
        names = [table.names[k].replace(" ", "_") for k in numeric]
        return [
            dict(zip(names, row, strict=True)) for row in np.transpose([table.numbers(k) for k in numeric]).tolist()
        ], table.source
    width = 2 if get_origin(entry) is tuple else 1
    if len(numeric) != width:
        raise InputError(f"{path}: {key} needs {width} column{'s' * (width > 1)} of numbers, but it has {len(numeric)}")
    numeric.sort(key=lambda k: table.names[k : k + 1] not in (["t"], ["time"]))
    if width == 2 and (unit := table.unit(numeric[0])).lower() in ("ms", "min", "h"):
        raise InputError(
            f"{path}: its times are in {unit}, and units are never converted; give them in the case's unit, untitled"
        )
    rows = np.transpose([table.numbers(k) for k in numeric])
    return (rows if width == 2 else rows.ravel()).tolist(), table.source
