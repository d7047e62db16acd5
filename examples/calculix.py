"""Solve the steady boiler tube with CalculiX, on meshes from `heatverify mesh --element Q1 --format calculix`.

Usage: python calculix.py MESH.inp...        Each result lands beside its mesh, as MESH-job.frd.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np

from meshes import read_mesh

JOB = """\
{mesh}\
*MATERIAL, NAME=steel
*CONDUCTIVITY
40.
*SOLID SECTION, ELSET=body, MATERIAL=steel
0.001
*INITIAL CONDITIONS, TYPE=TEMPERATURE
nodes, 0.
*STEP
*HEAT TRANSFER, STEADY STATE
*FILM
inner_S4, F4, 0., 8000.
*DFLUX
{fluxes}
*NODE FILE, OUTPUT=2D
NT
*END STEP
"""


def solve(path: Path) -> None:
    mesh = read_mesh(path)
    # The outer wall is face 2 of the cells along it, which joins their second and third node.
    faces = mesh.blocks[0].nodes[:, 1:3]
    heated = np.flatnonzero(np.isin(faces, mesh.boundaries["outer"]).all(axis=1))
    x, y = mesh.points[faces[heated]].mean(axis=1).T
    flux = 206000 + 194000 * np.cos(np.arctan2(y, x))
    fluxes = "\n".join(f"{cell + 1}, S2, {value:.10g}" for cell, value in zip(heated, flux, strict=True))
    job = path.with_stem(f"{path.stem}-job")
    job.write_text(JOB.format(mesh=path.read_text(), fluxes=fluxes))
    subprocess.run(["ccx", job.stem], cwd=job.parent, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        solve(Path(name))
