"""Solve a tube's steady temperature and stresses with CalculiX, on bricks of 20 nodes.

Usage: python calculix_stress.py CASE.toml MESH.inp...        Each result lands beside its mesh, as MESH-job.frd.

The meshes are from `heatverify mesh --model solid --element Q2 --format calculix`. The tube is held straight: one end
stays in its plane, and the nodes of the other move along the axis together.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import verify
from analytic import Tube
from meshes import read_mesh


def cards(tube: Tube, path: Path) -> Iterator[str]:
    mesh = read_mesh(path)
    (x, y, z), sides = mesh.points.T, mesh.blocks[0].nodes[:, mesh.blocks[0].cell.facets]
    cooled, heated = (np.argwhere(np.isin(sides, mesh.boundaries[wall]).all(axis=2)) for wall in ("inner", "outer"))
    leader, *followers = np.flatnonzero(z == z.max()) + 1
    yield from (path.read_text().rstrip(), "*MATERIAL, NAME=steel", "*CONDUCTIVITY", f"{tube.conductivity}")
    yield from ("*ELASTIC", f"{tube.youngs_modulus}, {tube.poisson_ratio}", "*EXPANSION", f"{tube.thermal_expansion}")
    yield from ("*SOLID SECTION, ELSET=body, MATERIAL=steel", "*INITIAL CONDITIONS, TYPE=TEMPERATURE", "nodes, 0")
    yield from ("*EQUATION", *(f"2\n{node}, 3, 1, {leader}, 3, -1" for node in followers))
    # Just enough to stop it from sliding and turning.
    yield from ("*BOUNDARY", "bottom, 3", f"{(x - z).argmax() + 1}, 1, 2", f"{(x + z).argmin() + 1}, 2")
    yield from ("*STEP", "*HEAT TRANSFER, STEADY STATE", "*FILM")
    yield from (f"{cell}, F{side}, {tube.fluid_temperature}, {tube.film_coefficient}" for cell, side in cooled + 1)
    middles = sides[tuple(heated.T)]
    flux = tube.flux(np.arctan2(y[middles].mean(axis=1), x[middles].mean(axis=1)))
    yield from ("*DFLUX", *(f"{cell}, S{side}, {q:.10g}" for (cell, side), q in zip(heated + 1, flux, strict=True)))
    yield from ("*END STEP", "*STEP", "*STATIC", "*EL FILE", "S", "*END STEP", "")


if __name__ == "__main__":
    case = verify.load_case(sys.argv[1])
    for path in map(Path, sys.argv[2:]):
        job = path.with_stem(f"{path.stem}-job")
        job.write_text("\n".join(cards(case.problem.constants, path)))
        subprocess.run(["ccx", job.stem], cwd=job.parent, check=True, stdout=subprocess.DEVNULL)
