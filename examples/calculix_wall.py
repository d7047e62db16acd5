"""Solve a steady layered cylinder with CalculiX, on meshes from `heatverify mesh --element Q1 --format calculix`.

Usage: python calculix_wall.py CASE MESH.inp...        Each result lands beside its mesh, as MESH-job.frd.

The layers may have k(T), and the faces a film and radiation.
"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.polynomial.polynomial import polyval

import verify
from analytic import Wall
from meshes import read_mesh

SIGMA = 5.670374419e-8


def cards(wall: Wall, path: Path) -> Iterator[str]:
    yield from (path.read_text().rstrip(), f"*PHYSICAL CONSTANTS, ABSOLUTE ZERO=0, STEFAN BOLTZMANN={SIGMA}")
    for k, layer in enumerate(wall.layers):
        yield from (f"*MATERIAL, NAME=layer{k}", "*CONDUCTIVITY")
        yield from (f"{polyval(t, layer.conductivity):.10g}, {t}" for t in np.arange(250, 1001, 5))
        yield from (f"*SOLID SECTION, ELSET=region{k}, MATERIAL=layer{k}", "0.001")
    yield from ("*INITIAL CONDITIONS, TYPE=TEMPERATURE", "nodes, 500", "*STEP")
    # By default CalculiX stops iterating at a residual of 0.5 %, which is an error that no mesh removes.
    yield from (
        "*CONTROLS, PARAMETERS=FIELD",
        "1e-8, 1e-8,,, 1e-8",
        "*CONTROLS, PARAMETERS=TIME INCREMENTATION",
        "40, 80, 90, 160",
    )
    yield "*HEAT TRANSFER, STEADY STATE"
    mesh = read_mesh(path)
    sides = mesh.blocks[0].nodes[:, mesh.blocks[0].cell.facets]
    for name, face in wall.faces.items():
        on_face = np.argwhere(np.isin(sides, mesh.boundaries[name]).all(axis=2)) + 1
        if face.film_coefficient:
            yield "*FILM"
            yield from (f"{cell}, F{side}, {face.fluid_temperature}, {face.film_coefficient}" for cell, side in on_face)
        if face.radiation_coefficient:
            far, emissivity = face.surroundings_temperature, face.radiation_coefficient / SIGMA
            yield from ("*RADIATE", *(f"{cell}, R{side}, {far}, {emissivity:.12g}" for cell, side in on_face))
    yield from ("*NODE FILE, OUTPUT=2D", "NT", "*END STEP", "")


if __name__ == "__main__":
    case = verify.load_case(sys.argv[1])
    for path in map(Path, sys.argv[2:]):
        job = path.with_stem(f"{path.stem}-job")
        job.write_text("\n".join(cards(case.problem.constants, path)))
        subprocess.run(["ccx", job.stem], cwd=job.parent, check=True, stdout=subprocess.DEVNULL)
