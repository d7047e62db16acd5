"""The report as one HTML file that needs no network."""

from base64 import b64encode
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from verify.exhibits import Panel
from verify.report import coverage, summary
from verify.report.equations import mathml
from verify.result import FEATURES, Result


def render(result: Result, drawn: Mapping[Panel, bytes]) -> str:
    loader = PackageLoader("verify.report", "templates")
    pages = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    # As an image, an SVG can run no script and shares no ids with its neighbours.
    pages.filters["panel_image"] = lambda panel: f"data:image/svg+xml;base64,{b64encode(drawn[panel]).decode()}"
    pages.filters["mathml"] = mathml
    return pages.get_template("report.html").render(result=result, tables=summary, coverage=coverage, features=FEATURES)
