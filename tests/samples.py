"""What other solvers are given and what reports hold, as data. `python -m tests.samples FOLDER` pins a release.

The folder must already hold the release's `cases`, `solvers` and `record.toml`.
"""

import json
import re
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import verify
from tests.support import DATA
from verify.cases.catalogue import CASES
from verify.sources.driven.plan import plan
from verify.sources.driven.solver_file import load_solver

# Each is a case, a model and an element.
STATED = """
tube-boiler plane P2, tube-history plane Q1, tube-receiver plane P1, tube-stress axisymmetric Q1, tube-table plane P1,
tube-sines solid Q1, disc-stepped plane P1, disc-exponent-2 line P1, rod-fuel plane P1, rod-lobed-source plane Q1,
wall-fuel-pin axisymmetric P1, wall-furnace line P2, wall-radiating-pipe plane Q1, wall-scaled-tube plane P1,
wall-touching-blocks plane Q1, wall-quenched-ball line P1, wall-waves plane P1, toptan-sphere-3 solid Q1,
toptan-sphere-2 axisymmetric P1, aster-ttnl302 line P1, nafems-t3 solid P1, block-brick solid Q1,
block-billet axisymmetric Q1, manufactured-plane plane P1, manufactured-box solid Q1, manufactured-sphere line P1,
made-solid solid Q1, made-axisymmetric axisymmetric P1
"""
RENDERED = """
calculix nafems-t2, calculix nafems-t3, calculix toptan-slab-3, calculix block-brick, freefem nafems-t2,
freefem wall-quenched-ball, openfoam toptan-cylinder-1, openfoam tube-boiler, openfoam wall-quenched-plate
"""
LANGUAGES = ("text", "python", "c", "fortran")
GCI = {"h": [1, 2, 4], "drag": [0.97050, 0.96854, 0.96178]}
FRD = [DATA / "solvers" / f"steady_cps4_L{level}.frd" for level in range(3)]
SMALL = {"elements": ["P1"], "levels": 3}
REPORTS = {
    "gci": lambda out: verify.gci(GCI, out=out),
    "check": lambda out: verify.check("tube-boiler", FRD, order=2, time="steady", out=out),
    "run": lambda out: verify.run("rod-fuel", **SMALL, out=out),
    "run in time": lambda out: verify.run("nafems-t3", **SMALL, methods=["bdf2"], model="line", out=out),
    "run with appendices": lambda out: verify.run(
        "tube-stress", "disc-stepped", "shell-softening", "manufactured-plane", "nafems-t2", **SMALL, out=out
    ),
    "run --solver": lambda out: verify.run("toptan-slab-1", solver="python", levels=3, out=out),
    "formula": lambda out: verify.formula("flat-wall", out=out),
    "papers": lambda out: verify.papers(out=out),
}


def rows(text):
    return [row.strip() for row in text.split(",")]


def _prepared(release, case, solver, work, **options):
    """The folders of the coarsest level, by their names without the digest."""
    own = release / "cases" / f"{case}.toml"
    folders = verify.prepare(
        own if own.exists() else case, solver=release / "solvers" / solver, work=work, levels=1, **options
    )
    return {folder.name.rpartition("-")[0]: folder for folder in folders}


def stated(release, row, work):
    """For the last two times of a case: its `model.json`, and what a template is given."""
    case, model, element = row.split()
    folders = _prepared(release, case, "probe", work, model=model, elements=[element])
    return {
        name: {key: json.loads((folder / f"{key}.json").read_text()) for key in ("model", "given")}
        for name, folder in list(folders.items())[-2:]
    }


def without_code(data):
    """Code is not pinned by its text, but held to the values of `model.json`."""
    if isinstance(data, dict):
        return {key: without_code(value) for key, value in data.items() if key not in LANGUAGES}
    return [*map(without_code, data)] if isinstance(data, list) else data


def rendered(release, row, work):
    """The names of the files of a solve, and an excerpt of each rendered template."""
    solver, case = row.split()
    *_, folder = _prepared(release, case, solver, work).values()
    source = release / "solvers" / solver
    templates = sorted(path.relative_to(source).with_suffix("").as_posix() for path in source.rglob("*.j2"))
    return {"files": _names(folder), "texts": {name: _excerpt(folder / name) for name in templates}}


def _excerpt(path):
    """The number of lines, and the first 30 words of each of up to 100 lines that are evenly spread."""
    lines = path.read_text().splitlines()
    return [str(len(lines)), *(" ".join(line.split()[:30]) for line in lines[:: len(lines) // 100 + 1])]


def covered(solver_file, names):
    """For each case that the solver can do: the model, the elements and the times."""
    solver = load_solver(solver_file)
    planned = (plan(solver, verify.load_case(name), (), None)[0] for name in names)
    return {
        case.name: " ".join([case.model.name, *case.options.elements, *map(str, case.times)])
        for case in planned
        if case
    }


def report_files(command, out):
    REPORTS[command](out)
    return sorted(re.sub(r"-[0-9a-f]{10}/", "/", name) for name in _names(out))


def _names(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def pin(release):
    def write(name, entries):
        lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in entries.items())
        (release / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")

    names = list(CASES.titles())
    solvers = sorted((release / "solvers").iterdir())
    write("covered.json", {"cases": names} | {solver.name: covered(solver, names) for solver in solvers})
    with TemporaryDirectory() as scratch, chdir(scratch):
        write("stated.json", {row: without_code(stated(release, row, "stated")) for row in rows(STATED)})
        write("rendered.json", {row: rendered(release, row, "rendered") for row in rows(RENDERED)})
        write("reports.json", {command: report_files(command, Path(command)) for command in REPORTS})


if __name__ == "__main__":
    pin(Path(sys.argv[1]).absolute())
