"""The few shapes that figures are made of. Lengths are in points, and y runs down the page."""

from collections.abc import Iterable
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from meshes.cells import Array
from verify.text.files import printable

FONT_SIZE = 8
INK = "#33475b"


def text_width(text: str) -> float:
    """A little more than it takes in any usual font."""
    return FONT_SIZE * sum(
        0.3 if letter in ".,· ilt" else 1.0 if letter in "%mwMW" or letter >= "\u2e80" else 0.6 for letter in text
    )


@dataclass
class Canvas:
    node: Element
    width: float
    height: float = 0.0

    def add(self, tag: str, **attributes: object) -> Element:
        written = {
            name.replace("_", "-"): f"{value:.2f}" if isinstance(value, float) else str(value)
            for name, value in attributes.items()
        }
        return SubElement(self.node, tag, written)

    def path(self, lines: Iterable[Array], *, fill: str = "none", end: str = "", **style: object) -> None:
        """Each line is [point, xy]. With `end="Z"` they are closed."""
        steps = (" ".join(f"{x:.2f},{y:.2f}" for x, y in np.asarray(line).tolist()) for line in lines if len(line))
        self.add("path", d="".join(f"M{step}{end}" for step in steps), fill=fill, stroke_linejoin="round", **style)

    def text(
        self, text: str, x: float, y: float, anchor: str = "middle", room: float = np.inf, **style: object
    ) -> None:
        """Centred on the height y, and in smaller type if it would be longer than `room`."""
        if text_width(text) > room:
            style["font_size"] = float(FONT_SIZE * room / text_width(text))
        if text:
            self.add("text", x=float(x), y=float(y), dy="0.35em", text_anchor=anchor, **style).text = printable(text)

    def upright_text(self, text: str, x: float, y: float, room: float) -> None:
        self.text(text, -y, x, room=room, transform="rotate(-90)")
