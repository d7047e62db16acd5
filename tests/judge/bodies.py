"""Small problems in round numbers, and points in them."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import verify
from meshes.cells import ELEMENTS
from meshes.mesh import CellBlock, Mesh

UNIT = "conductivity = 1.0\ndensity = 1.0\nspecific_heat = 1.0\n"


def problem(text):
    with TemporaryDirectory() as folder:
        path = Path(folder, "case.toml")
        path.write_text(text, encoding="utf-8")
        return verify.load_case(path).problem


def wall(shape="slab", inner=0.0, layers=("thickness = 2.0",)):
    """It starts at 0, and its outer face is held at 10. An inner face is held at 0."""
    tables = ", ".join(f"{{ {layer}, conductivity = 1.0, density = 1.0, specific_heat = 1.0 }}" for layer in layers)
    face = "inner = { temperature = 0.0 }" if shape == "slab" or inner else ""
    return problem(
        f'problem = "wall"\nshape = "{shape}"\ninner_radius = {inner}\nlayers = [{tables}]\n{face}\n'
        "outer = { temperature = 10.0 }\ninitial_temperature = 0.0\ntimes = [inf]"
    )


def tube(flux, film=4.0):
    """Its radii are 2 and 2.5, and its diffusivity is 1."""
    return problem(
        f'problem = "tube"\ninner_radius = 2.0\nouter_radius = 2.5\n{UNIT}film_coefficient = {film}\n'
        f"fluid_temperature = 0.0\n{flux}\ntimes = [inf]"
    )


def grid(domain, first, second=(0.0,), third=(0.0,)):
    """The points [xyz, point] at each combination of the body's own coordinates."""
    return domain.points(*(values.ravel() for values in np.meshgrid(first, second, third, indexing="ij")))


def turn(count, start=0.0):
    return start + 2 * np.pi * np.arange(count) / count


def strip(edges, height=1.0, element="Q1", regions=None):
    """A plane mesh with one rectangle, or two triangles, between each two `edges` in x."""
    points = np.array([(x, y) for x in edges for y in (0.0, height)])
    corners = [[0, 2, 3, 1]] if element == "Q1" else [[0, 2, 3], [0, 3, 1]]
    nodes = np.concatenate([2 * k + np.array(corners) for k in range(len(edges) - 1)])
    return Mesh(points, (CellBlock(ELEMENTS[element], nodes, np.array(regions or [0] * len(nodes))),))


STEADY = math.inf
SLAB = wall()  # its steady temperature is 5x
CONTACT = wall(layers=("thickness = 1.0", "thickness = 1.0, contact_conductance = 0.5"))
TUBE = tube("flux_cos = [8.0]")
WAVY_TUBE = tube("flux_cos = [8.0, 0.0, 0.0, 2.0]")
TUBE_WITH_CORNERS = tube("flux_profile = [[-60.0, 0.0], [0.0, 8.0], [60.0, 0.0]]")
