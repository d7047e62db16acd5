"""`report`: a stored result, read back and rendered again."""

import json

from verify.errors import InputError, blaming
from verify.report.publish import check_folder, publish
from verify.result import Result
from verify.text.files import PathLike, read_text
from verify.text.keys import validated


def load_result(path: PathLike) -> Result:
    """The contents of a `result.json`.

    >>> from verify import gci
    >>> gci({"h": [1, 2, 4], "drag": [1.01, 1.04, 1.16]}, out="stored") == load_result("stored/result.json")
    True
    """
    text, source = read_text(path)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from error
    if not isinstance(data, dict) or not isinstance(data.get("format"), int):
        raise InputError(f"{path}: this is not a result of heatverify")
    if (found := data["format"]) != 1:
        raise InputError(f"{path}: its format is {found!r}, and this release reads format 1; upgrade heatverify")
    return validated(Result, data, source.name)


def write_report(result: Result, out: PathLike) -> None:
    """Render a result into a folder, without solving anything.

    >>> from verify import gci
    >>> write_report(gci({"h": [1, 2, 4], "drag": [1.01, 1.04, 1.16]}), "report")
    """
    check_folder(out)
    with blaming("the result cannot be drawn"):
        publish(result, out)
