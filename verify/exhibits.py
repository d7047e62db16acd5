"""The tables and figures of a report, as plain data. A stored result can be drawn again from them alone."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Numbers = tuple[float, ...]
Cell = str | int | float | None
Heads = list[str | tuple[str, str]]  # for each column its title, or its title and its format


class Data(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Column(Data):
    title: str
    format: Annotated[str, Field(pattern=r"^\+?\.\d\d?[efg%]$")] = ".6g"  # how its floating-point cells are printed


class Table(Data):
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError("must have one cell for each column in every row")
        return self


class Curve(Data):
    label: str = ""
    x: Numbers
    y: Numbers
    style: Literal["line", "dashed", "points", "marked", "guide"] = "line"
    colour: int = 0


class _Titled(Data):
    title: str
    x_label: str = ""
    y_label: str = ""


class Plot(_Titled):
    kind: Literal["plot"] = "plot"
    curves: tuple[Curve, ...]
    log_x: bool = False
    log_y: bool = False


class Drawing(_Titled):
    """Lines through numbered points: the edges of a mesh."""

    kind: Literal["drawing"] = "drawing"
    x: Numbers
    y: Numbers
    lines: tuple[tuple[int, ...], ...]
    to_scale: bool = True


class FieldMap(_Titled):
    """Values at points, joined by `triangles` or else by a triangulation that leaves out the circle `hole`."""

    kind: Literal["map"] = "map"
    x: Numbers
    y: Numbers
    values: Numbers
    triangles: tuple[tuple[int, int, int], ...] = ()
    hole: float = 0.0
    signed: bool = False
    to_scale: bool = True


class ContourMap(_Titled):
    """Positive values on a grid, a row for each y, with lines at some levels."""

    kind: Literal["contours"] = "contours"
    x: Numbers
    y: Numbers
    values: tuple[Numbers, ...]
    levels: Numbers
    log_x: bool = False
    log_y: bool = False


class Outline(Data):
    x: Numbers
    y: Numbers
    fill: int | None = None  # the number of a region's shade; or None for a line, which marks a wall with a load


class Label(Data):
    text: str
    at: tuple[float, float]
    points_to: tuple[float, float] | None = None


class Sketch(_Titled):
    """A body with its loads, and not to scale."""

    kind: Literal["sketch"] = "sketch"
    outlines: tuple[Outline, ...]
    labels: tuple[Label, ...]


Figure = Plot | Drawing | FieldMap | ContourMap | Sketch


class Panel(Data):
    """Figures side by side, under one caption."""

    caption: str
    figures: tuple[Annotated[Figure, Field(discriminator="kind")], ...]


class Section(Data):
    title: str
    paragraphs: tuple[str, ...] = ()
    equations: tuple[str, ...] = ()  # in TeX
    listings: tuple[str, ...] = ()
    panels: tuple[Panel, ...] = ()
    tables: tuple[Table, ...] = ()


class Chapter(Data):
    title: str
    sections: tuple[Section, ...]


def section(title: str, *parts: str | Panel | Table | None, **others: Iterable[str]) -> Section:
    """A section of paragraphs, panels and tables. A part that is None or empty is left out."""
    kinds = {"paragraphs": str, "panels": Panel, "tables": Table}
    by_kind = {key: [part for part in parts if part and isinstance(part, kind)] for key, kind in kinds.items()}
    return Section.model_validate({"title": title} | by_kind | others)


def panel(caption: str, *figures: Figure) -> Panel | None:
    return Panel(caption=caption, figures=figures) if figures else None


def table(title: str, columns: Iterable[str | tuple[str, str]], rows: Iterable[Iterable[Cell]]) -> Table:
    heads = (Column(title=c) if isinstance(c, str) else Column(title=c[0], format=c[1]) for c in columns)
    return Table(title=title, columns=tuple(heads), rows=tuple(tuple(row) for row in rows))


def rounded(values: Iterable[float], digits: int = 7) -> Numbers:
    """Enough digits to draw with, and no more to store."""
    return tuple(float(f"{value:.{digits}g}") for value in values)
