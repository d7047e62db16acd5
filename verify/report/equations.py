"""Equations as MathML, which browsers typeset themselves."""

import re
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

# A stored result may come from anywhere, so its TeX gets no links and no styles.
_ATTRIBUTES = {"accent", "display", "displaystyle", "fence", "form", "mathvariant", "scriptlevel", "stretchy", "width"}
_FUNCTIONS = {"cos", "sin", "tan", "exp", "ln"}  # which the converter sets with no space round them
_SPACE = re.compile(r"\\q?quad")  # stored results have it joined to the letter that follows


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
