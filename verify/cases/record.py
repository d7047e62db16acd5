"""The file of `--record`."""

from analytic.constants import StrictModel
from verify.cases.case import Listed
from verify.result import Input, Record
from verify.text.files import PathLike, printable, read_text
from verify.text.keys import parse_toml, validated


class _Keys(StrictModel):
    project: str = ""
    author: str = ""
    reviewer: str = ""
    remarks: Listed[str] = ()
    deviations: Listed[str] = ()


def load_record(path: PathLike | None) -> tuple[Record | None, list[Input]]:
    if path is None:
        return None, []
    text, source = read_text(path, guess=False)
    keys = validated(_Keys, parse_toml(text, source.name), source.name)
    texts = keys.project, keys.author, keys.reviewer, *keys.remarks, *keys.deviations
    project, author, reviewer, *remarks = (printable(" ".join(text.split())) for text in texts)
    record = Record(project=project or None, author=author or None, reviewer=reviewer or None, remarks=tuple(remarks))
    return record, [source]
