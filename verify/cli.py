"""The command line. Each command imports what it needs, so that --help answers at once."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click import argument, option

from verify.console import Commands, reporting
from verify.errors import InputError
from verify.progress import progress_bar

if TYPE_CHECKING:
    from verify.result import Result


_ELEMENT_HELP = "P1 to P4 or Q1 to Q6, as far as the model has them; may be repeated."
_METHOD_HELP = "Study a time-stepping method: backward-euler, crank-nicolson, bdf2 or radau3; may be repeated."
_FEATURE_HELP = "Only cases with this feature, such as layers, contact, radiation or sphere; may be repeated."
_ORIENTATION_HELP = "The files' direction for each of the case's x, y and z, as in -x,y,z or x,z,y; in place of --axis."
_length_scale = option("--length-scale", default=1.0, help="0.001 if the files are in mm and the case in m.")
_model = option("--model", metavar="M", help="line, plane, axisymmetric or solid.")
_record = option("--record", metavar="FILE", help="TOML of project, author, reviewer and remarks, for the first page.")
_value_scale = option("--value-scale", default=1.0, help="1e6 if the files are in MPa and the case in Pa.")


def _placed(command: Callable[..., None]) -> Callable[..., None]:
    axis = option("--axis", metavar="x|y|z", help="The body's axis in the files. Default: inferred.")
    origin = option("--origin", metavar="X,Y,Z", help="A point on it, in the files' unit. Default: inferred.")
    orientation = option("--orientation", metavar="A,B,C", help=_ORIENTATION_HELP)
    return _model(axis(orientation(origin(_length_scale(command)))))


def _parallel(command: Callable[..., None]) -> Callable[..., None]:
    jobs = option("--jobs", type=int, help="Number of local processes.")
    return jobs(option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")(command))


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="heatverify", prog_name="heatverify")
def main() -> None:
    """Verify heat-conduction solvers against exact solutions.

    CASE is a case file or the name of a built-in case.

    Exit status: 0 pass, 1 fail, 2 bad input, 3 inconclusive.
    """


@main.command()
@argument("cases", metavar="[CASE]...", nargs=-1)
@option("--element", "elements", metavar="E", multiple=True, help=_ELEMENT_HELP)
@option("--all", "every_case", is_flag=True, help="Run every built-in case and benchmark.")
@option("--levels", type=int, help="Number of meshes. Default: four, and more while inconclusive.")
@option("--tolerance", type=float, help="Refine until the relative L2 error is below this.")
@option("--method", "methods", metavar="M", multiple=True, help=_METHOD_HELP)
@option("--combined", is_flag=True, default=None, help="With --method: refine the mesh and the step together.")
@option("--mesh", "meshes", metavar="FILE", multiple=True, help="Solve on this mesh; repeat it for each level.")
@option("--solver", metavar="FILE|NAME", help="Have this program solve: calculix, freefem, openfoam, or a solver file.")
@option("--prepare", is_flag=True, help="With --solver: only write the folders. A later run judges what is in them.")
@option("--fresh", is_flag=True, help="With --solver: reuse no solve.")
@option("--work", metavar="DIR", help="With --solver: where its folders go. Default: solves, within --out.")
@_record
@_placed
@_parallel
@reporting
def run(cases: tuple[str, ...], jobs: int | None, prepare: bool, **options: Any) -> "Result | None":
    """Run convergence studies. With no CASE: a quick suite of our solver, or all that --solver can do."""
    from verify.commands import run as command
    from verify.executor import usual_jobs

    if options["solver"]:
        options["work"] = options["work"] or click.get_current_context().params["out"] / command.SOLVES
    if prepare and not options["solver"]:
        raise InputError("--prepare writes the folders for --solver, and there is none")
    if prepare:
        command.refuse_own_options(**options)
        wanted = {key: options[key] for key in ("solver", "work", "elements", "levels", "model", "fresh")}
        paths = command.prepare(*cases, **wanted)
        if not paths:
            click.echo("No folder was written, since the solver can do none of these cases.", err=True)
            return None
        click.echo("\n".join(map(str, paths)))
        flags = "--prepare and --fresh" if options["fresh"] else "--prepare"
        advice = f"Run the command of solve.json in each, then this without {flags}."
        click.echo(f"{len(paths)} folders are ready. {advice}", err=True)
        return None
    # Starting workers costs more than a single small study, and a large one needs the memory to itself.
    several = len(cases) != 1 and not options["levels"] and not options["tolerance"]
    return command.run(*cases, jobs=jobs if jobs is not None else usual_jobs() if several else 1, **options)


@main.command("list")
@option("--formulas", is_flag=True, help="List the built-in formulas instead.")
@option("--feature", "features", metavar="F", multiple=True, help=_FEATURE_HELP)
def list_built_in(formulas: bool, features: tuple[str, ...]) -> None:
    """List the built-in cases."""
    from verify.commands.listing import listing

    click.echo("\n".join(listing(features, formulas)))


@main.command()
@argument("name")
@option("--out", metavar="DIR", type=click.Path(path_type=Path), help="For a solver. Default: a folder of its name.")
def init(name: str, out: Path | None) -> None:
    """Print a built-in case or formula as a commented file, or copy a built-in solver's files."""
    from verify.commands.start import start

    click.echo(start(name, out).encode(), nl=False)


@main.command()
@argument("case")
@option("--points", metavar="FILE", help="Table with some of x, y, z or of r, phi, z; and perhaps t.")
@option("--field", "fields", metavar="F", multiple=True, help="Default: temperature. May be repeated.")
@_placed
@_value_scale
def exact(case: str, points: str | None, fields: tuple[str, ...], **placement: Any) -> None:
    """Print exact values, each with a bound on its error, as CSV."""
    from verify.cases.case import load_case
    from verify.commands.exact import exact_csv
    from verify.sources.placement.frame import PlacementOptions

    lines = exact_csv(load_case(case), points, fields, PlacementOptions.parse(**placement))
    sys.stdout.writelines(f"{line}\n" for line in lines)


@main.command()
@argument("case")
@option("--element", metavar="E", help="P1, P2, Q1 or Q2; higher orders in gmsh. Default: the case's first, or Q1.")
@option("--levels", type=int, help="Number of meshes. Default: four.")
@option("--format", metavar="F", default="gmsh", show_default=True, help="gmsh, vtu, xdmf, exodus, inp or calculix.")
@option("--out", metavar="DIR", default="meshes", show_default=True, help="Folder for the files.")
@_model
def mesh(case: str, **options: Any) -> None:
    """Export a family of meshes for another solver."""
    from verify.commands.mesh import export_meshes

    with progress_bar("mesh"):
        paths = export_meshes(case, **options)
    click.echo("\n".join(map(str, paths)))


@main.command()
@argument("case")
@argument("files", metavar="FILE...", nargs=-1, required=True)
@option("--order", type=float, required=True, help="The order at which the error should fall: 2 for linear elements.")
@option("--time", metavar="T|steady|all", multiple=True, help="Needed where the files leave a choice; may be repeated.")
@option("--frame", type=int, metavar="N", help="Take this frame, whatever its stamp: from 1, or -1 for the last.")
@option("--field", metavar="F", help="An array's name, a field such as hoop_stress, or FIELD=ARRAY.")
@_placed
@_value_scale
@option("--time-steps", metavar="DT,DT,...", help="The files are on one mesh, with these lengths of step.")
@option("--solver-name", metavar="NAME", help="The code under test, with its version, for the first page.")
@_record
@reporting
def check(case: str, files: tuple[str, ...], time_steps: str | None, **options: Any) -> "Result":
    """Judge another solver's results, one file for each mesh."""
    from verify.commands.check import check

    try:
        steps = [float(step) for step in (time_steps or "").replace(",", " ").split()]
    except ValueError as error:
        raise click.BadParameter("give numbers, as in 0.1,0.05,0.025", param_hint="--time-steps") from error
    return check(case, files, time_steps=steps, **options)


@main.command()
@argument("table")
@option("--dim", type=int, help="Number of dimensions; needed with a column of cell counts.")
@option("--size", metavar="COLUMN", help="The column of grid sizes or, with --dim, of cell counts.")
@option("--column", "columns", metavar="NAME", multiple=True, help="A quantity to judge; may be repeated.")
@option("--order", default=2.0, show_default=True, help="Formal order of the method.")
@option("--target", default=0.001, show_default=True, help="Relative uncertainty to find the mesh size for.")
@reporting
def gci(table: str, **options: Any) -> "Result":
    """Estimate discretisation uncertainty from a table of h or cells and results."""
    from verify.commands.gci import gci

    return gci(table, **options)


@main.command()
@argument("source", metavar="NAME|FILE")
@option("--tolerance", type=float, help="Fail if the worst relative error is above this; 0.05 is 5 %.")
@_parallel
@reporting
def formula(source: str, jobs: int | None, **options: Any) -> "Result":
    """Find where an approximate formula holds. `list --formulas` names the built-in ones."""
    from verify.commands.formula import formula
    from verify.executor import usual_jobs

    return formula(source, jobs=usual_jobs() if jobs is None else jobs, **options)


@main.command()
@reporting
def papers(**options: Any) -> "Result":
    """Recompute the source papers' tables, and list their errors."""
    from verify.commands.papers import papers

    return papers(**options)


@main.command()
@argument("case")
@option("--language", type=click.Choice(["python", "c", "fortran"], case_sensitive=False), default="python")
def terms(case: str, language: str) -> None:
    """Print the source and the wall data of a manufactured solution as code."""
    from verify.cases.case import load_case
    from verify.problems.kinds.manufactured import ManufacturedProblem

    if not isinstance(problem := load_case(case).problem, ManufacturedProblem):
        raise InputError(f'{case}: only a case with problem = "manufactured" has terms to print')
    click.echo(problem.code(language), nl=False)


@main.command()
@argument("stored", metavar="RESULT.JSON")
@reporting
def report(stored: str, out: Path | None) -> "Result":
    """Render a stored result again, without solving."""
    from verify.commands.report import load_result, write_report

    result = load_result(stored)
    if out:
        write_report(result, out)
    return result
