"""The command line. Each command imports what it needs, so that --help answers at once."""

import sys
from typing import TYPE_CHECKING, Any

import click

from verify.console import Commands, reporting

if TYPE_CHECKING:
    from verify.result import Result


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="heatverify", prog_name="heatverify")
def main() -> None:
    """Verify heat-conduction solvers against exact solutions.

    CASE is a case file or the name of a built-in case.

    Exit status: 0 pass, 1 fail, 2 bad input, 3 inconclusive.
    """


@main.command()
@click.argument("cases", metavar="[CASE]...", nargs=-1)
@click.option("--element", "elements", metavar="E", multiple=True, help="P1 to P4 or Q1 to Q6; may be repeated.")
@click.option("--levels", type=int, help="Number of meshes. Default: four, and more while inconclusive.")
@click.option("--tolerance", type=float, help="Refine until the relative L2 error is below this.")
@reporting
def run(cases: tuple[str, ...], **options: Any) -> "Result":
    """Run convergence studies of our solver. With no CASE, run the built-in suite."""
    from verify import suite

    return suite.run(*cases, **options)


@main.command("list")
def list_cases() -> None:
    """List the built-in cases."""
    from verify.inputs.case import built_in_cases

    for name, title in built_in_cases().items():
        click.echo(f"{name:<24}{title}")


@main.command()
@click.argument("name")
def init(name: str) -> None:
    """Print a built-in case as a commented case file."""
    from verify.inputs.case import built_in_text

    click.echo(built_in_text(name).encode(), nl=False)


@main.command()
@click.argument("case")
@click.option("--points", metavar="FILE", help="Table with columns x, y or r, phi, and t if it is not the case's.")
@click.option("--field", "fields", metavar="F", multiple=True, help="Default: temperature. May be repeated.")
def exact(case: str, points: str | None, fields: tuple[str, ...]) -> None:
    """Print exact values, each with a bound on its error, as CSV."""
    from verify.inputs.case import load_case
    from verify.points import exact_csv

    sys.stdout.writelines(f"{line}\n" for line in exact_csv(load_case(case), points, fields))
