"""The box of a figure, with its title, axes and labels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from meshes.cells import Array
from verify.exhibits import Figure
from verify.report.figures.scale import Scale
from verify.report.figures.svg import Canvas, text_width

HEIGHT, TOP = 150.0, 20.0
_BELOW, _LEAST_WIDTH, _TICK = 30.0, 40.0, 3.0
_MOST_TICKS = 7
_GRID = "#e3e6ea"


@dataclass(frozen=True)
class Frame:
    x: Scale
    y: Scale
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def fitted(
        cls, canvas: Canvas, figure: Figure, x: Scale, y: Scale, *, to_scale: bool = False, right: float = 14.0
    ) -> "Frame":
        """The largest that leaves room for the labels, and as much as `right` beside it."""
        left = 10 + 12 * bool(figure.y_label) + widest(y.ticks(_MOST_TICKS))
        room = max(canvas.width - left - right, _LEAST_WIDTH)
        aspect = (x.high - x.low) / (y.high - y.low) if to_scale else room / HEIGHT
        width, height = min(room, HEIGHT * aspect), min(HEIGHT, room / aspect)
        canvas.height = TOP + height + _BELOW
        return cls(x, y, left + (room - width) / 2, TOP, width, height)

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def place(self, x: ArrayLike, y: ArrayLike) -> Array:
        """[point, xy] on the page."""
        return np.column_stack([self.left + self.width * self.x.share(x), self.bottom - self.height * self.y.share(y)])

    def upwards(self, scale: Scale) -> dict[float, str]:
        """Its ticks, by their height on the page."""
        ticks = scale.ticks(min(int(self.height / 14) + 1, _MOST_TICKS))
        return {self.bottom - self.height * share: label for share, label in ticks.items()}

    def across(self) -> dict[float, str]:
        for most in range(_MOST_TICKS - 1, 1, -1):
            ticks = self.x.ticks(most)
            if self.width * np.diff([*ticks]).min(initial=1) > widest(ticks) + 5:
                break
        return {self.left + self.width * share: label for share, label in ticks.items()}

    def draw(self, canvas: Canvas, figure: Figure, *, grid: bool = False) -> None:
        across, upwards, middle = self.across(), self.upwards(self.y), self.left + self.width / 2

        def marks(to_x: float, to_y: float, colour: str) -> None:
            lines = [[(x, self.bottom), (x, to_y)] for x in across] + [[(self.left, y), (to_x, y)] for y in upwards]
            canvas.path(np.array(lines), stroke=colour, stroke_width=0.6)

        if grid:
            marks(self.right, self.top, _GRID)
        marks(self.left - _TICK, self.bottom + _TICK, "black")
        box = {"x": self.left, "y": self.top, "width": self.width, "height": self.height}
        canvas.add("rect", **box, fill="none", stroke="black", stroke_width=0.6)
        for x, label in across.items():
            canvas.text(label, min(x, canvas.width - text_width(label) / 2), self.bottom + 9)
        for y, label in upwards.items():
            canvas.text(label, self.left - 5, y, "end")
        room = 2 * min(middle, canvas.width - middle)
        canvas.text(figure.title, middle, self.top - 9, room=room / 1.15, font_size=9)
        canvas.text(figure.x_label, middle, self.bottom + 21, room=room)
        canvas.upright_text(figure.y_label, self.left - 14 - widest(upwards), self.top + self.height / 2, HEIGHT + TOP)


def widest(ticks: dict[float, str]) -> float:
    return max(map(text_width, ticks.values()), default=0.0)
