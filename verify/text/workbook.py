"""Workbooks, as the text of their sheets."""

import json
import re
import zipfile
from pathlib import Path

from meshes.formats.contents import ContentError
from meshes.formats.isolation import isolated
from verify.errors import InputError, suggestion

_LARGEST = 2**29  # unpacked
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER_CELL = re.compile(r"(?m)(?:^|\t)-?\d[\d.e+-]*(?:\t|$)")


def is_workbook(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) in _SIGNATURES


def sheet_text(path: Path, sheet: str | None) -> str:
    """The text has tabs between the cells. Unless a `sheet` is named, only one may hold a table of numbers."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > _LARGEST:
                    raise ContentError("it unpacks to more than the limit of 512 MiB")
        with isolated(Path(__file__).with_name("workbook_worker.py"), "the reader of workbooks", path) as folder:
            names = json.loads((folder / "names.json").read_text())
            texts = {name: (folder / f"{number}.tsv").read_text("utf-8") for number, name in enumerate(names)}
    except (ContentError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: {error}") from error
    if sheet is not None and sheet not in texts:
        raise InputError(f"{path}: it has no sheet {sheet}; {suggestion(sheet, texts)}")
    with_numbers = (name for name, text in texts.items() if len(_NUMBER_CELL.findall(text, 0, 100_000)) > 1)
    filled = [sheet] if sheet else list(with_numbers)
    if len(filled) > 1:
        mend = f"name one, as in {path.name}#{filled[0]}"
        raise InputError(f"{path}: the sheets {', '.join(filled)} hold numbers; {mend}")
    return texts[filled[0]] if filled else "\n".join(texts.values())
