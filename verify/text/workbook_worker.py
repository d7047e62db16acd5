"""The part of reading a workbook that runs in a process of its own. It writes each sheet as text."""

import csv
import gc
import json
from pathlib import Path

from python_calamine import CalamineWorkbook

_MOST_CELLS = 30_000_000


def main(folder: str, path: str) -> None:
    gc.disable()  # it would search the rows again and again
    with Path(path).open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    for number, name in enumerate(book.sheet_names):
        sheet = book.get_sheet_by_name(name)
        if sheet.total_height * sheet.total_width > _MOST_CELLS:
            raise ValueError(f"its sheet {name} spans more than the limit of {_MOST_CELLS:,} cells")
        with Path(folder, f"{number}.tsv").open("w", encoding="utf-8", newline="") as out:
            writer = csv.writer(out, delimiter="\t", lineterminator="\n")
            for row in sheet.to_python(skip_empty_area=False):
                try:  # nearly all rows of a long sheet are numbers alone
                    out.write("\t".join(map(float.__repr__, row)) + "\n")
                except TypeError:
                    writer.writerow(" ".join(cell.split()) if isinstance(cell, str) else cell for cell in row)
    Path(folder, "names.json").write_text(json.dumps(book.sheet_names))
