"""Cell-centred volumes, node-centred differences and linear elements on a grid in r, φ and z; and plane triangles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import Delaunay

Array = NDArray[np.float64]
Function = Callable[[Array], Array]


@dataclass(frozen=True)
class Wall:
    """It takes in flux(φ) + film(φ)·(fluid − T)."""

    flux: Function = np.zeros_like
    film: Function = np.zeros_like
    fluid: float = 0.0


@dataclass(frozen=True)
class Physics:
    conductivity: float
    capacity: float
    initial: float
    inner: Wall
    outer: Wall
    source: Function = np.zeros_like
    thickness: Function = np.ones_like


@dataclass(frozen=True)
class System:
    """M Ṫ + K T = loads, at the places [r φ z, unknown]."""

    places: Array
    mass: Any
    stiffness: Any
    loads: Array


@dataclass(frozen=True)
class Axis:
    """One direction of a grid, from its faces."""

    scheme: str
    faces: Array
    periodic: bool = False

    @property
    def places(self) -> Array:
        nodes = self.faces[:-1] if self.periodic else self.faces
        return (self.faces[1:] + self.faces[:-1]) / 2 if self.scheme == "volumes" else nodes

    def _ends(self) -> tuple[Any, Any]:
        """What picks the unknown at either end of each link."""
        count = self.places.size
        links = np.arange(count if self.periodic else count - 1)
        return sparse.eye(count, format="csr")[links], sparse.eye(count, format="csr")[(links + 1) % count]

    def stiffness(self, weight: Function) -> Any:
        (low, high), widths, middles = self._ends(), np.diff(self.faces), (self.faces[1:] + self.faces[:-1]) / 2
        conductance = weight(middles) / widths
        if self.scheme == "volumes":
            # Two halves in series, each with the weight on its own side of the face.
            left, right = weight(self.faces[:-1] + 1e-9 * widths), weight(self.faces[1:] - 1e-9 * widths)
            conductance = 2 / (low @ (widths / right) + high @ (widths / np.maximum(left, 1e-300)))
        return (high - low).T @ sparse.diags(conductance) @ (high - low)

    def mass(self, weight: Function) -> Any:
        (low, high), widths, middles = self._ends(), np.diff(self.faces), (self.faces[1:] + self.faces[:-1]) / 2
        if self.scheme == "volumes":
            return sparse.diags(weight(middles) * widths)
        if self.scheme == "differences":
            return sparse.diags(
                (low.T @ (weight(middles - widths / 4) * widths) + high.T @ (weight(middles + widths / 4) * widths)) / 2
            )
        gauss = [((0.5 - g) * low + (0.5 + g) * high, weight(middles + g * widths)) for g in (-(12**-0.5), 12**-0.5)]
        return sum(shape.T @ sparse.diags(w * widths / 2) @ shape for shape, w in gauss)


def on_grid(physics: Physics, scheme: str, radii: Array, around: int, layers: int, flaw: str = "") -> System:
    """With no cells `around`, or no `layers`, that direction is left out."""
    r = Axis(scheme, radii)
    phi = (
        Axis(scheme, np.linspace(0, 2 * np.pi, around + 1), True) if around else Axis("volumes", np.array([-0.5, 0.5]))
    )
    z = (
        Axis(scheme, np.linspace(0, np.ptp(radii) * 0.7, layers + 1))
        if layers
        else Axis("volumes", np.array([-0.5, 0.5]))
    )
    k, along, turning = physics.conductivity, z.mass(np.ones_like), phi.mass(np.ones_like)

    def area(x: Array) -> Array:
        return x * physics.thickness(x)

    section = k * sparse.kron(r.stiffness(area), turning)
    section += k * sparse.kron(r.mass(lambda x: physics.thickness(x) / x), phi.stiffness(np.ones_like))
    mass = sparse.kron(r.mass(area), turning)
    loads = mass @ np.repeat(physics.source(r.places), phi.places.size)
    for wall, end in ((physics.inner, 0), (physics.outer, -1)):
        row, gap = np.eye(r.places.size)[end], abs(r.places[end] - radii[end])
        size = (
            area(radii[[end]])
            if flaw != "area half a cell off"
            else area(radii[[[0, 1], [-1, -2]][end]].mean(keepdims=True))
        )

        def film(angle: Array, wall: Wall = wall, gap: float = gap * (flaw != "no half-cell resistance")) -> Array:
            return wall.film(angle) / (1 + wall.film(angle) * gap / k)

        section += size[0] * sparse.kron(sparse.diags(row), phi.mass(film))
        loads += size * np.kron(
            row, turning @ (wall.flux(phi.places)) + phi.mass(film) @ np.full(phi.places.size, wall.fluid)
        )
    stiffness = sparse.kron(section, along) + k * sparse.kron(mass, z.stiffness(np.ones_like))
    places = np.array(np.meshgrid(r.places, phi.places, z.places, indexing="ij")).reshape(3, -1)
    return System(
        places, physics.capacity * sparse.kron(mass, along), stiffness, np.kron(loads, along @ np.ones(z.places.size))
    )


def on_triangles(physics: Physics, radii: Array, around: int, rng: np.random.Generator) -> tuple[System, Any]:
    """A ring with its inner nodes shaken, and triangulated anew. Also returns the triangles."""
    shake = rng.uniform(-0.2, 0.2, (2, radii.size, around)) * ((radii > radii[0]) & (radii < radii[-1]))[:, None]
    i, j = np.meshgrid(np.arange(radii.size), np.arange(around), indexing="ij") + shake
    j += 0.5 * (np.arange(radii.size) % 2)[:, None]
    cells = Delaunay(np.concatenate([np.c_[i.ravel(), j.ravel() + turn * around] for turn in (-1, 0, 1)])).simplices
    cells = cells[cells.min(axis=1) // i.size == 1] % i.size
    r, phi = np.interp(i.ravel(), np.arange(radii.size), radii), j.ravel() * 2 * np.pi / around
    points = r * np.exp(1j * phi)
    sides = np.roll(points[cells], 1, axis=1) - np.roll(points[cells], -1, axis=1)
    area = np.abs((sides[:, 0].conj() * sides[:, 1]).imag)[:, None, None] / 2

    def assembled(blocks: Array, nodes: Any) -> Any:
        rows, columns = np.broadcast_arrays(nodes[:, :, None], nodes[:, None])
        return sparse.coo_matrix((blocks.ravel(), (rows.ravel(), columns.ravel())), (r.size, r.size)).tocsr()

    stiffness = physics.conductivity * assembled((sides[:, :, None].conj() * sides[:, None]).real / (4 * area), cells)
    loads = np.zeros(r.size)
    for wall, first in ((physics.inner, 0), (physics.outer, r.size - around)):
        edges = first + (np.arange(around)[:, None] + [0, 1]) % around
        line = assembled(np.abs(np.diff(points[edges]))[:, :, None] * (1 + np.eye(2)) / 6, edges)
        stiffness += line @ sparse.diags(wall.film(phi))
        loads += line @ (wall.flux(phi) + wall.film(phi) * wall.fluid)
    mass = physics.capacity * assembled(area * (1 + np.eye(3)) / 12, cells)
    return System(np.array([r, phi, 0 * r]), mass, stiffness, loads), cells


def solve(system: System, initial: float, t: float, steps: int, second_order: bool) -> Array:
    """By BDF2, or else by backward Euler."""
    if np.isinf(t):
        return np.asarray(splu(sparse.csc_matrix(system.stiffness)).solve(system.loads))
    rate, before = sparse.csr_matrix(system.mass) * (steps / t), np.full(system.loads.size, initial)
    euler = splu(sparse.csc_matrix(system.stiffness + rate))
    later = splu(sparse.csc_matrix(system.stiffness + 1.5 * rate)) if second_order else euler
    state = euler.solve(system.loads + rate @ before)
    for _ in range(steps - 1):
        before, state = state, later.solve(system.loads + rate @ (2 * state - before / 2 if second_order else state))
    return np.asarray(state)
