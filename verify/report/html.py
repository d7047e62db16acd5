"""The report as one HTML file that needs no network. Its equations are MathML, which browsers typeset."""

import re
from base64 import b64encode
from collections.abc import Mapping
from html import escape, unescape
from xml.etree.ElementTree import Element

from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert_to_element

from verify.exhibits import Panel
from verify.report import coverage, summary
from verify.result import FEATURES, Result

# A stored result may come from anywhere, so its TeX gets no links and no styles.
_ATTRIBUTES = {"accent", "display", "displaystyle", "fence", "form", "mathvariant", "scriptlevel", "stretchy", "width"}
_FUNCTIONS = {"cos", "sin", "tan", "exp", "ln"}  # which the converter sets with no space round them
_SPACE = re.compile(r"\\q?quad")  # stored results have it joined to the letter that follows


def render(result: Result, drawn: Mapping[Panel, bytes]) -> str:
    loader = PackageLoader("verify.report", "templates")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    # As an image, an SVG can run no script and shares no ids with its neighbours.
    pages.filters["panel_image"] = lambda panel: f"data:image/svg+xml;base64,{b64encode(drawn[panel]).decode()}"
    pages.filters["mathml"] = mathml
    return pages.get_template("report.html").render(result=result, tables=summary, coverage=coverage, features=FEATURES)


def mathml(tex: str) -> str:
    try:
        return _markup(convert_to_element(_SPACE.sub(r"\g<0> ", tex), display="block"))
    except Exception as error:  # the converter's have no common base
        raise ValueError(f"the equation {tex!r} is not TeX") from error


def _markup(node: Element) -> str:
    if node.tag == "mi" and node.text in _FUNCTIONS:
        return f'<mo lspace="0.17em" rspace="0.17em">{node.text}</mo>'
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in node.items() if name in _ATTRIBUTES)
    # The converter leaves its symbols as character references.
    return f"<{node.tag}{attributes}>{escape(unescape(node.text or ''))}{''.join(map(_markup, node))}</{node.tag}>"
