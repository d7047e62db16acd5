"""Verdicts as JUnit XML, for a CI server."""

from pathlib import Path
from xml.etree import ElementTree

from verify.progress import log
from verify.report.output import check_writable, is_sealed, require_replaceable, write_sealed
from verify.report.summary import subject
from verify.result import Result
from verify.text.files import printable, unused_path

# An inconclusive study is an error and not a skip, since a server shows skips as green.
_TAGS = {"fail": "failure", "inconclusive": "error"}


def to_junit(result: Result) -> bytes:
    cases = [(s.case, subject(s), s.verdict, s.reason, [c.explanation for c in s.diagnosis]) for s in result.studies]
    cases += [(check.case, check.name, check.verdict, check.reason, []) for check in result.checks]
    cases += [("gci", q.name, q.verdict, q.reason, []) for q in result.quantities if q.case is None]
    verdicts = [case[2] for case in cases]
    counts = {"tests": len(cases), "failures": verdicts.count("fail"), "errors": verdicts.count("inconclusive")}
    root = ElementTree.Element("testsuites", {name: str(count) for name, count in counts.items()})
    suite = ElementTree.SubElement(root, "testsuite", root.attrib, name="heatverify")
    for group, name, verdict, reason, details in cases:
        case = ElementTree.SubElement(suite, "testcase", classname=printable(group), name=printable(name))
        if verdict in _TAGS:
            fault = ElementTree.SubElement(case, _TAGS[verdict], type=verdict, message=printable(reason))
            fault.text = printable(" ".join([reason, *details]))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def check_junit(path: Path) -> None:
    check_writable(path.parent)
    require_replaceable(path, _is_ours)


def write_junit(result: Result, path: Path) -> None:
    if path.is_file() and _is_ours(path) and not is_sealed(path):
        kept = path.rename(unused_path(f"{path}-earlier"))
        log.warning("%s: the earlier file is kept here, since it may have been edited", kept)
    write_sealed({path.name: to_junit(result)}, path.parent)


def _is_ours(path: Path) -> bool:
    """Whether its seal is whole, or else it is from release 0.1.0, which put none on."""
    data = path.read_bytes()
    return is_sealed(path) or (data.endswith(b"</testsuites>\n") and b' name="heatverify">' in data[:300])
