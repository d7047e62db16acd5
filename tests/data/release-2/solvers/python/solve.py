"""Solves model.json on mesh.msh, for one region with properties that do not depend on T."""

import json
from pathlib import Path
from typing import Any

import meshio
import numpy as np
import skfem
from skfem.helpers import dot, grad

model = json.loads(Path("model.json").read_text())
(region,), walls = model["regions"].values(), model["boundaries"]
mesh = skfem.Mesh.load("mesh.msh")
body = skfem.Basis(mesh, skfem.ElementTriP1(), intorder=4)


def value(text: str, x: Any, t: float = 0.0) -> Any:
    return eval(text, vars(np) | {"x": x[0], "y": x[1], "z": 0.0, "t": t}) + 0 * x[0]


def product(text: str, basis: Any) -> Any:
    return skfem.BilinearForm(lambda u, v, w: value(f"({model['weight']})*({text})", w.x) * u * v).assemble(basis)


def load(text: str, basis: Any, t: float) -> Any:
    return skfem.LinearForm(lambda v, w: value(f"({model['weight']})*({text})", w.x, t) * v).assemble(basis)


conductivity = f"({model['weight']})*({region['conductivity']})"
stiffness = skfem.BilinearForm(lambda u, v, w: value(conductivity, w.x) * dot(grad(u), grad(v))).assemble(body)
mass, faces = product(region["heat_capacity"], body), {name: body.boundary(name) for name in walls}
for name, wall in walls.items():
    stiffness += product(wall.get("film_coefficient", "0"), faces[name])


def solve(t: float, rate: float, history: Any) -> Any:
    heat, held = load(region["source"], body, t) + mass @ history, np.full(body.N, np.nan)
    for name, wall in walls.items():
        film = f"({wall.get('film_coefficient', 0)})*({wall.get('fluid_temperature', 0)})"
        heat += load(f"{wall.get('flux', 0)} + {film}", faces[name], t)
        if "temperature" in wall:
            nodes = body.get_dofs(name).all()
            held[nodes] = value(wall["temperature"], mesh.p[:, nodes], t)
    return skfem.solve(
        *skfem.condense(stiffness + rate * mass, heat, x=np.nan_to_num(held), I=np.flatnonzero(np.isnan(held)))
    )


if model["time"] == "steady":
    temperature = solve(0.0, 0.0, np.zeros(body.N))
else:
    step, before = model["time"] / model["steps"], value(region["initial_temperature"], mesh.p)
    temperature = solve(step, 1 / step, before / step)
    for k in range(2, model["steps"] + 1):
        before, temperature = temperature, solve(k * step, 1.5 / step, (2 * temperature - before / 2) / step)
meshio.write_points_cells("result.vtu", np.c_[mesh.p.T, 0 * temperature], [("triangle", mesh.t.T)], {"T": temperature})
