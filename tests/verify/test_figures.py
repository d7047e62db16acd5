"""Figures are read back as a reader would: against their own axes and colour bars."""

import base64
import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from tests.support import DATA
from verify import load_case, load_result
from verify.cases.catalogue import SUITE
from verify.exhibits import ContourMap, Curve, FieldMap, Panel, Plot
from verify.formulas.library import APPROXIMATIONS
from verify.report.equations import mathml
from verify.report.figures import panel_svg
from verify.report.figures.scale import Scale
from verify.report.sections.problem import problem_section

LABELS = {"title": "title", "x_label": "across", "y_label": "up"}
PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")


def number(label):
    factor, power = re.fullmatch(r"(.*?)(?:·?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?", label).groups()
    factor = factor.translate(PLAIN)
    return float(f"{factor}{'1' * (factor in ('', '-'))}e{(power or '0').translate(PLAIN)}")


def drawn(figure):
    return ElementTree.fromstring(panel_svg(Panel(caption="", figures=(figure,))))


def reading(svg, anchor, coordinate, straight=float):
    """From a place on the page to the value there, by the first and the last label of an axis."""
    labels = [text for text in svg.findall(".//{*}text") if text.get("text-anchor") == anchor]
    ticks = [(float(t.get(coordinate)), straight(number(t.text))) for t in labels if re.fullmatch(r"[^a-z%]+", t.text)]
    return np.polynomial.Polynomial.fit(*zip(ticks[0], ticks[-1], strict=True), 1)


def vertices(svg, stroke, width):
    (path,) = (p for p in svg.findall(".//{*}path") if (p.get("stroke"), p.get("stroke-width")) == (stroke, width))
    return np.array(re.findall(r"([-\d.]+),([-\d.]+)", path.get("d")), float).T


def test_every_label_is_the_value_at_its_tick():
    rng = np.random.default_rng(0)
    for _ in range(300):
        centre = rng.choice([-1, 1]) * 10 ** rng.uniform(-30, 30)
        linear = Scale.around(centre * (1 + 10 ** rng.uniform(-11, 2) * rng.uniform(-1, 1, 2)))
        logarithmic = Scale.around(abs(centre) * np.array([1, 10**10 ** rng.uniform(-3, 1.5)]), log=True)
        for scale in (linear, logarithmic):
            ticks = scale.ticks(rng.integers(3, 8))
            assert len(set(ticks.values())) == len(ticks) >= 2, scale
            assert all(0 <= share <= 1 and scale.share(number(label)) == share for share, label in ticks.items()), scale


def test_a_curve_lies_where_its_axes_say():
    x, y = (0.001, 0.02, 0.3), (-4e7, 1e7, 2e7)
    svg = drawn(Plot(curves=(Curve(x=x, y=y),), log_x=True, **LABELS))
    across, up = vertices(svg, "#0072B2", "1.10")
    assert 10 ** reading(svg, "middle", "x", np.log10)(across) == pytest.approx(x, rel=1e-3)
    assert reading(svg, "end", "y")(up) == pytest.approx(y, rel=1e-3)


def test_a_map_has_the_colours_that_its_bar_says():
    x, y = np.reshape(np.meshgrid(np.linspace(0, 2, 5), np.linspace(0, 1, 4)), (2, -1))
    svg = drawn(FieldMap(x=x, y=y, values=10 + x + 3 * y, **LABELS))
    images = svg.findall(".//{*}image")
    links = (image.get("{http://www.w3.org/1999/xlink}href").partition(",")[2] for image in images)
    field, bar = (np.array(Image.open(io.BytesIO(base64.b64decode(link))).convert("RGB")) for link in links)
    top, height = float(images[1].get("y")), float(images[1].get("height"))
    for across, up in [(0.1, 0.1), (0.9, 0.2), (0.3, 0.8)]:
        colour = field[int((1 - up) * field.shape[0]), int(across * field.shape[1])]
        row = np.flatnonzero((bar[:, 0] == colour).all(axis=1)).mean() + 0.5
        assert reading(svg, "start", "y")(top + height * row / len(bar)) == pytest.approx(
            10 + 2 * across + 3 * up, abs=0.07
        )


def test_a_contour_follows_its_level():
    x, y = np.linspace(1, 4, 9), np.linspace(1, 3, 7)
    svg = drawn(ContourMap(x=x, y=y, values=x + 2 * y[:, None], levels=(6,), **LABELS))
    across, up = vertices(svg, "black", "0.90")
    assert reading(svg, "middle", "x")(across) + 2 * reading(svg, "end", "y")(up) == pytest.approx(6, abs=0.01)


@pytest.mark.parametrize(
    "values", [(0, 0, 0), (5, 5, 5), (-1.7e308, 0, 1.7e308), (5e-324, 0, 1e-323), (1, 1, 1 + 2e-16)]
)
def test_values_with_no_range_or_all_of_it_are_drawn(values):
    figures = [Plot(curves=(Curve(x=values, y=values),), log_y=log, **LABELS) for log in (False, True)]
    figures += [FieldMap(x=(0, 1, 2), y=y, values=values, signed=True, **LABELS) for y in [(0, 1, 0), (1, 1, 1)]]
    for figure in figures:
        numbers = [value for node in drawn(figure).iter() for key, value in node.items() if not key.endswith("href")]
        assert not re.search("nan|inf", " ".join(numbers))


def test_a_stored_equation_cannot_bring_markup():
    page = ElementTree.fromstring(mathml(r"\text{<script>&#60;b>} < \href{https://example.org}{x} \style{top:0}{y}"))
    assert {node.tag[0] for node in page.iter()} == {"m"}
    assert not {"href", "style"} & {key for node in page.iter() for key in node.attrib}
    assert "<script>" in "".join(page.itertext())


def test_no_built_in_or_stored_equation_is_left_as_tex():
    stored = (load_result(path) for path in (DATA / "format-1").glob("*.json"))
    sections = [section for result in stored for chapter in result.chapters for section in chapter.sections]
    sections += [problem_section(load_case(name)) for name in (*SUITE, "block-brick")]
    equations = {tex for one in (*sections, *APPROXIMATIONS.values()) for tex in one.equations}
    assert len(equations) > 30
    assert [tex for tex in equations if "\\" in mathml(tex)] == []


def test_a_map_that_lacks_values_is_refused():
    with pytest.raises(ValueError, match="that it lacks"):
        drawn(FieldMap(x=(0, 1, 0), y=(0, 0, 1), values=(1, 2), **LABELS))
