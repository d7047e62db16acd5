"""Solve a tube at its last time with CalculiX, on meshes from `heatverify mesh --element Q1 --format calculix`.

Usage: python calculix.py [CASE.toml] MESH.inp...        Each result lands beside its mesh, as MESH-job.frd.

The meshes may be plane, axisymmetric or solid. Solids are turned so that their axis is y, as a CAD model's often is.
"""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np

import verify
from analytic import Tube
from meshes import read_mesh

JOB = """\
{mesh}\
*MATERIAL, NAME=steel
*CONDUCTIVITY
{tube.conductivity}
*DENSITY
{tube.density}
*SPECIFIC HEAT
{tube.specific_heat}
*SOLID SECTION, ELSET=body, MATERIAL=steel
0.001
*INITIAL CONDITIONS, TYPE=TEMPERATURE
nodes, {tube.fluid_temperature}
*STEP, INC=1000000
*HEAT TRANSFER, {procedure}
*FILM
{films}
*DFLUX
{fluxes}
*NODE FILE, OUTPUT=2D, FREQUENCY=1000000
NT
*END STEP
"""


def solve(tube: Tube, t: float, path: Path) -> None:
    mesh, deck = read_mesh(path), path.read_text()
    # The sides of each cell, in the order in which CalculiX numbers them.
    sides = mesh.blocks[0].nodes[:, mesh.blocks[0].cell.facets]
    cooled, heated = (np.argwhere(np.isin(sides, mesh.boundaries[wall]).all(axis=2)) for wall in ("inner", "outer"))
    x, y = mesh.points[sides[tuple(heated.T)]].mean(axis=1).T[:2]
    flux = sum(q * np.cos(n * np.arctan2(y, x)) for n, q in enumerate(tube.flux_cos))
    films = [f"{cell}, F{side}, {tube.fluid_temperature}, {tube.film_coefficient}" for cell, side in cooled + 1]
    fluxes = [f"{cell}, S{side}, {q:.10g}" for (cell, side), q in zip(heated + 1, flux, strict=True)]
    if mesh.dimension == 3:
        deck = re.sub(r"(?m)^(\d+), (\S+e\S+), (\S+), (\S+)$", r"\1, \3, \4, \2", deck)
    # Backward Euler is of first order, so its step must fall as h² does: as one over the number of cells.
    procedure = "STEADY STATE" if np.isinf(t) else f"DIRECT\n{t / (4 * mesh.cell_count):.13e}, {t}"
    job = path.with_stem(f"{path.stem}-job")
    job.write_text(
        JOB.format(mesh=deck, tube=tube, procedure=procedure, films="\n".join(films), fluxes="\n".join(fluxes))
    )
    subprocess.run(["ccx", job.stem], cwd=job.parent, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    case = verify.load_case(sys.argv.pop(1) if sys.argv[1].endswith(".toml") else "tube-boiler")
    for name in sys.argv[1:]:
        solve(case.problem.constants, case.times[-1], Path(name))
