"""Figures are read back from Matplotlib's artists as a reader would: against their own axes and colour bars."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from itertools import combinations, pairwise
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from tests.support import DATA
from verify import gci, load_case, load_result, write_report
from verify.cases.catalogue import SUITE
from verify.exhibits import ContourMap, Curve, Drawing, FieldMap, Label, Outline, Panel, Plot, Sketch
from verify.formulas.library import APPROXIMATIONS
from verify.report.figures import house_style, panel_figure, panel_svg
from verify.report.figures.axis import RoomyTicks, WholeValues, limits
from verify.report.figures.painters import paint
from verify.report.html import mathml
from verify.report.sections.problem import problem_section

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

LABELS = {"title": "title", "x_label": "across", "y_label": "up"}
PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
X, Y = np.reshape(np.meshgrid(np.linspace(0, 2, 5), np.linspace(0, 1, 4)), (2, -1))
PLOT = Plot(curves=(Curve(label="rise", x=(1, 2, 4), y=(3, 5, 6), style="marked"),), **LABELS)
MAP = FieldMap(x=X, y=Y, values=10 + X + 3 * Y, **LABELS)
GRID = ContourMap(x=(1, 10, 100), y=(1, 2), values=((0.2, 2, 20), (0.4, 4, 40)), levels=(1, 10), log_x=True, **LABELS)
MESH = Drawing(x=(0, 2, 2, 0), y=(0, 0, 1, 1), lines=((0, 1, 2), (3, 1)), **LABELS)
SKETCH = Sketch(
    title="title",
    outlines=(Outline(x=(-1, 1, 1, -1), y=(-0.7, -0.7, 0.7, 0.7), fill=0), Outline(x=(1, 1), y=(-0.7, 0.7))),
    labels=(Label(text="right:\nflux, film, radiation", at=(1.75, 0), points_to=(1, 0)),),
)
GRIDS = {"h": [1, 2, 4], "drag": [1.01, 1.04, 1.16]}


def number(label):
    factor, power = re.fullmatch(r"(.*?)(?:·?10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?", label).groups()
    factor = factor.translate(PLAIN)
    return float(f"{factor}{'1' * (factor in ('', '-'))}e{(power or '0').translate(PLAIN)}")


def svg(*figures):
    return panel_svg(Panel(caption="", figures=figures))


@contextmanager
def drawn(*figures):
    """The first axes of a panel that has been laid out and rendered."""
    with house_style():
        page = panel_figure(Panel(caption="", figures=figures))
        page.set_dpi(180)
        FigureCanvasAgg(page).draw()
        yield page.axes[0]


def colour_at(axes, x, y):
    column, row = axes.transData.transform((x, y)).astype(int)
    return np.asarray(axes.figure.canvas.buffer_rgba())[-1 - row, column]


def read_off(axes, x, y):
    """The middle of the values at which the colour bar has the colour of a point."""
    (bar,) = axes.child_axes
    values = bar.transData.inverted().transform(bar.transAxes.transform([(0.5, up) for up in np.linspace(0, 1, 500)]))
    return np.median([value for _, value in values if (colour_at(bar, 0.5, value) == colour_at(axes, x, y)).all()])


def test_every_label_is_the_value_at_its_tick():
    rng = np.random.default_rng(0)
    axes = Figure().add_subplot()
    for scale in ("linear", "log"):
        axes.set_xscale(scale)
        axes.xaxis.set(major_locator=RoomyTicks(), major_formatter=WholeValues())
        for _ in range(200):
            centre = 10 ** rng.uniform(-30, 30)
            if scale == "log":
                values = centre * np.array([1, 10**10 ** rng.uniform(-3, 1.5)])
            else:
                values = rng.choice([-1, 1]) * centre * (1 + 10 ** rng.uniform(-11, 2) * rng.uniform(-1, 1, 2))
            low, high = axes.set_xlim(limits(values, log=scale == "log"))
            ticks = axes.get_xticks()
            labels = axes.xaxis.get_major_formatter().format_ticks(ticks)
            assert len(set(labels)) == len(ticks) >= 2, values
            slack = 0 if scale == "log" else 1e-12 * (high - low)
            assert [number(label) for label in labels] == pytest.approx(ticks, rel=1e-14, abs=slack)


def test_a_curve_has_its_points_its_scales_and_its_entry_in_the_legend():
    first = Curve(label="first", x=(0.001, 0.02, 0.3), y=(-4e7, 1e7, 2e7), style="dashed")
    second = Curve(x=(0.01, 0.1), y=(0, 1e7), style="points", colour=1)
    third = Curve(label="third", x=(0.01, 0.5), y=(0, 1e7), style="marked", colour=2)
    with drawn(Plot(curves=(first, second, third), log_x=True, **LABELS)) as axes:
        assert (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")
        assert (axes.get_title(), axes.get_xlabel(), axes.get_ylabel()) == tuple(LABELS.values())
        for line, curve in zip(axes.lines, (first, second, third), strict=True):
            assert line.get_xydata().T.tolist() == [list(curve.x), list(curve.y)]
            assert all(axes.viewLim.fully_contains(*point) for point in line.get_xydata())
        assert [line.get_linestyle() for line in axes.lines] == ["--", "None", "-"]
        legend = axes.get_legend()
        named = zip(legend.get_texts(), legend.get_lines(), strict=True)
        assert {text.get_text(): line.get_color() for text, line in named} == {
            "first": axes.lines[0].get_color(),
            "third": axes.lines[2].get_color(),
        }
        assert len({line.get_color() for line in axes.lines}) == 3


def test_a_logarithmic_axis_leaves_out_what_is_not_positive():
    with drawn(Plot(curves=(Curve(x=(1, 2, 3, 4), y=(0, -1, 10, 100)),), log_y=True, **LABELS)) as axes:
        places = axes.transData.transform(axes.lines[0].get_xydata())
        assert np.isfinite(places).all(axis=1).tolist() == [False, False, True, True]
        assert 5 < axes.get_ylim()[0] < 10


def test_a_drawing_joins_the_numbered_points_to_scale():
    with drawn(MESH) as axes:
        (line,) = axes.lines
        strokes = [side for side in pairwise(line.get_xydata().tolist()) if np.isfinite(side).all()]
        assert strokes == [([0, 0], [2, 0]), ([2, 0], [2, 1]), ([0, 1], [2, 0])]
        assert axes.bbox.width / axes.bbox.height == pytest.approx(2)


def test_a_sketch_has_its_regions_its_loaded_walls_and_its_arrows():
    with drawn(SKETCH) as axes:
        assert axes.patches[0].get_xy()[:4].T.tolist() == [[-1, 1, 1, -1], [-0.7, -0.7, 0.7, 0.7]]
        assert axes.lines[-1].get_xydata().tolist() == [[1, -0.7], [1, 0.7]]
        (note,) = axes.texts
        assert note.get_text().split() == ["right:", "flux,", "film,", "radiation"]
        assert (tuple(note.xyann), tuple(note.xy)) == ((1.75, 0), (1, 0))
        assert note.arrow_patch


def test_a_map_has_the_colours_that_its_bar_says():
    with drawn(MAP) as axes:
        for x, y in [(0.03, 0.02), (1.8, 0.2), (0.6, 0.8), (1.97, 0.98)]:
            assert read_off(axes, x, y) == pytest.approx(10 + x + 3 * y, abs=0.07)


def test_a_signed_map_has_zero_in_the_middle_of_its_bar():
    with drawn(FieldMap(x=X, y=Y, values=X - 0.5, signed=True, **LABELS)) as axes:
        assert axes.child_axes[0].get_ylim() == pytest.approx((-1.5, 1.5), rel=0.01)


def test_a_map_covers_its_triangles_and_leaves_its_hole_white():
    ring = np.outer([1, 1.5, 2], np.exp(2j * np.pi * np.arange(24) / 24)).ravel()
    with drawn(FieldMap(x=ring.real, y=ring.imag, values=abs(ring), hole=1, **LABELS)) as axes:
        assert (colour_at(axes, 0.8, 0.1) == 255).all()
        assert read_off(axes, 1.25, 0) == pytest.approx(1.25, abs=0.02)
    half = FieldMap(x=(0, 1, 0, 1), y=(0, 0, 1, 1), values=(0, 1, 0, 1), triangles=((0, 1, 2),), **LABELS)
    with drawn(half) as axes:
        assert (colour_at(axes, 0.7, 0.7) == 255).all()
        assert read_off(axes, 0.3, 0.3) == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize("figure", [MAP, GRID], ids=["field", "grid"])
def test_a_map_and_its_bar_are_one_image_each(figure):
    assert len(ElementTree.fromstring(svg(figure)).findall(".//{*}image")) == 2


def test_each_place_on_a_grid_has_the_colour_of_the_nearest_node():
    backwards = GRID.model_copy(update={"x": GRID.x[::-1], "values": tuple(row[::-1] for row in GRID.values)})
    for grid in (GRID, backwards):
        with drawn(grid) as axes:
            found = [read_off(axes, x, y) for x, y in [(1.1, 1.1), (2.8, 1.9), (3.6, 1.1), (90, 1.9)]]
            assert found == pytest.approx([0.2, 0.4, 2, 40], rel=0.08)


def test_a_contour_and_its_label_follow_their_level():
    x, y = np.linspace(1, 4, 9), np.linspace(1, 3, 7)
    with drawn(ContourMap(x=x, y=y, values=x + 2 * y[:, None], levels=(1, 6, 8), **LABELS)) as axes:
        assert [text.get_text() for text in axes.texts] == ["6 %", "8 %"]
        for level, line, text in zip((6, 8), axes.collections[-1].get_paths(), axes.texts, strict=True):
            assert line.vertices @ (1, 2) == pytest.approx(level)
            assert axes.transLimits.inverted().transform(text.xy) @ (1, 2) == pytest.approx(level)


def crowded_panels():
    name = "the mean temperature of the outer wall of the third tube, in degrees Celsius"
    narrow = 1e6 + np.array([0.01, 0.02, 0.04])
    curves = tuple(Curve(label=f"t = {k / 7:.4g}", x=narrow, y=narrow + k, colour=k) for k in range(20))
    many = Plot(title=name, x_label=name, y_label=name, curves=curves)
    thin = FieldMap(x=0.015 + X / 1e4, y=Y / 100, values=-1e-7 * X, signed=True, **LABELS)
    flat = FieldMap(x=20 * X, y=Y, values=X, **LABELS)
    return [(many, thin, flat, SKETCH, GRID), (MAP, MESH)]


@pytest.mark.parametrize("figures", crowded_panels(), ids=["crowded", "to scale"])
def test_no_text_is_cut_off_or_covers_another(figures):
    with drawn(*figures) as first:
        page, texts = first.figure, []
        for axes in (*page.axes, *(bar for parent in page.axes for bar in parent.child_axes)):
            texts += [axes.title, *axes.texts, *(axes.get_legend().get_texts() if axes.get_legend() else ())]
            if axes.axison:
                texts += [axes.xaxis.label, axes.yaxis.label, *axes.get_xticklabels(), *axes.get_yticklabels()]
        boxes = [(text, Text.get_window_extent(text)) for text in texts if text.get_text()]
        assert len(boxes) > 20
        assert all(len(bar.get_yticks()) > 1 for axes in page.axes for bar in axes.child_axes)
        assert [text for text, box in boxes if page.bbox.count_contains(box.corners()) < 4] == []
        assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


@pytest.mark.parametrize(
    ("text", "shown"),
    [(r"$\bad$ <&>", r"$\bad$ <&>"), ("_T", "_T"), ("温度", "温度"), ("a\0\x1b\udc80", "a\ufffd\ufffd\ufffd")],
    ids=["dollars", "underscore", "missing glyphs", "control characters"],
)
def test_text_stays_as_it_was_typed(text, shown):
    curve = PLOT.curves[0].model_copy(update={"label": text})
    plot = PLOT.model_copy(update={"title": text, "x_label": text, "y_label": text, "curves": (curve,)})
    sketch = SKETCH.model_copy(update={"labels": (SKETCH.labels[0].model_copy(update={"text": text}),)})
    assert [node.text for node in ElementTree.fromstring(svg(plot, sketch)).findall(".//{*}text")].count(shown) == 5


@pytest.mark.parametrize(
    "values", [(0, 0, 0), (5, 5, 5), (-1.7e308, 0, 1.7e308), (5e-324, 0, 1e-323), (1, 1, 1 + 2e-16)]
)
def test_values_with_no_range_or_all_of_it_are_drawn(values):
    figures = [Plot(curves=(Curve(x=values, y=values),), log_y=log, **LABELS) for log in (False, True)]
    figures += [FieldMap(x=(0, 1, 2), y=y, values=values, signed=True, **LABELS) for y in [(0, 1, 0), (1, 1, 1)]]
    nodes = ElementTree.fromstring(svg(*figures)).iter()
    assert not re.search("nan|inf", " ".join(node.get("d", "") + node.get("y", "") for node in nodes))


def test_a_constant_field_and_points_on_a_line_keep_their_values():
    with drawn(FieldMap(x=X, y=Y, values=5 + 0 * X, **LABELS)) as axes:
        assert read_off(axes, 1, 0.5) == pytest.approx(5, abs=0.01)
    with drawn(FieldMap(x=(0, 1, 2), y=(0, 1, 2), values=(1, 2, 4), **LABELS)) as axes:
        assert read_off(axes, 1, 1) == pytest.approx(2, abs=0.05)


def test_empty_panels_and_triangles_with_no_area_are_drawn():
    flat = FieldMap(x=(1, 2, 3), y=(1, 3, 2), values=(2, 1, 3), triangles=((0, 0, 0),), **LABELS)
    for figures in [(), (Plot(curves=(), log_x=True, **LABELS), flat)]:
        assert ElementTree.fromstring(svg(*figures)).tag.endswith("svg")


@pytest.mark.parametrize(
    ("figure", "change"),
    [(MAP, {"values": (1, 2)}), (MAP, {"triangles": ((0, 1, 20),)}), (MESH, {"lines": ((0, 4),)}), (GRID, {"y": ()})],
)
def test_a_figure_that_lacks_points_or_values_is_refused(figure, change):
    with pytest.raises(ValueError, match="that it lacks"):
        svg(figure.model_copy(update=change))


def test_the_bytes_depend_neither_on_the_run_nor_on_the_settings_of_the_user(tmp_path):
    panel = Panel(caption="", figures=(PLOT, MAP))
    settings = "backend: pdf\ntext.usetex: True\nfont.size: 30\nsvg.image_inline: False\naxes.facecolor: red\n"
    (tmp_path / "matplotlibrc").write_text(settings)
    code = f"""
import sys, matplotlib
before = dict(matplotlib.rcParams)
from verify.exhibits import Panel
from verify.report.figures import panel_svg
sys.stdout.buffer.write(panel_svg(Panel.model_validate_json({panel.model_dump_json()!r})))
assert before == dict(matplotlib.rcParams) and before["font.size"] == 30 and "matplotlib.pyplot" not in sys.modules
"""
    environment = os.environ | {"MATPLOTLIBRC": str(tmp_path), "SOURCE_DATE_EPOCH": "0"}
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, check=True)
    assert (done.stdout, done.stderr) == (panel_svg(panel), b"")


@pytest.mark.long
@pytest.mark.parametrize(("backend", "kept"), [("pdf", "pdf"), ("of-another-environment", None)])
def test_the_backend_of_the_environment_is_kept_and_need_not_exist(backend, kept):
    code = f"""
import os, verify.report.figures, matplotlib
assert (os.environ["MPLBACKEND"], matplotlib.get_backend(auto_select=False)) == {backend, kept}
"""
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": backend}, check=True)


def test_the_painters_draw_on_any_axes_and_for_any_format(tmp_path):
    page = Figure(figsize=(15, 3))
    for axes, figure in zip(page.subplots(1, 5), (PLOT, MAP, GRID, MESH, SKETCH), strict=True):
        paint(axes, figure.model_copy(update={"title": r"$\bad$"}))
    page.savefig(tmp_path / "all.pdf")
    assert [axes.has_data() for axes in page.axes] == [True] * 5
    assert (tmp_path / "all.pdf").read_bytes().startswith(b"%PDF")


def test_commands_without_a_report_do_not_import_matplotlib(tmp_path):
    (grids := tmp_path / "grids.csv").write_text("h,drag\n1,1.01\n2,1.04\n4,1.16\n")
    results = sorted(map(str, DATA.glob("solvers/steady_cps4_L?.frd")))
    commands = [["run", "rod-fuel"], ["check", "tube-boiler", *results, "--order=2"], ["gci", str(grids)]]
    code = f"""
import sys
from verify.cli import main
for arguments in {[["exact", "rod-fuel"], *([*command, "--no-report"] for command in commands)]}:
    sys.argv[1:] = arguments
    try:
        main()
    except SystemExit as end:
        assert not end.code, arguments
assert "matplotlib" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_report_names_the_version_of_matplotlib_if_one_was_used(tmp_path):
    result = gci(GRIDS)
    write_report(result, tmp_path / "now")
    assert f"matplotlib {matplotlib.__version__}" in (tmp_path / "now/report.html").read_text()
    earlier = result.provenance.model_copy(update={"versions": result.provenance.versions | {"matplotlib": "not used"}})
    write_report(result.model_copy(update={"provenance": earlier}), tmp_path / "earlier")
    assert "not used" not in (tmp_path / "earlier/report.html").read_text()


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
