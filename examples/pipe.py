"""A pipe wall: finite volumes in r, Crank-Nicolson in time. It has one bug, which the tutorial finds."""

import sys

import numpy as np
from scipy.sparse import diags
from scipy.sparse.linalg import splu

inner, outer, conductivity, density, specific_heat = 0.015, 0.019, 40.0, 8000.0, 500.0
film, fluid, flux, end = 8000.0, 20.0, 200000.0, 2.0

cells = int(sys.argv[1])
steps = 8 * cells
r = np.linspace(inner, outer, cells + 1)
faces = np.concatenate([[inner], (r[:-1] + r[1:]) / 2, [outer]])

# The heat balance of the ring round each node, for a metre of pipe.
storage = density * specific_heat * np.pi * np.diff(faces**2) / (end / steps)
links = conductivity * 2 * np.pi * faces[1:-1] / np.diff(r)
heating, cooling = np.zeros((2, cells + 1))
heating[-1] = flux * 2 * np.pi * outer
cooling[0] = film * 2 * np.pi * outer
losses = diags([-links, np.append(links, 0) + np.append(0, links) + cooling, -links], [-1, 0, 1])

solve = splu((diags(storage) + losses / 2).tocsc()).solve
T = np.full(cells + 1, fluid)
for _ in range(steps):
    T = solve(storage * T - losses @ T / 2 + heating + cooling * fluid)

np.savetxt(f"pipe-{cells}.csv", np.column_stack([r, T]), delimiter=",", header="r,T", comments="")
