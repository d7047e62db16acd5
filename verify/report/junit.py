"""Verdicts as JUnit XML, for a CI server."""

from xml.etree import ElementTree

from verify.inputs.files import printable
from verify.report.tables import subject
from verify.result import Result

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
            ElementTree.SubElement(case, _TAGS[verdict], type=verdict, message=printable(reason)).text = printable(
                " ".join([reason, *details])
            )
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"
