"""Cell-centred finite volumes through a slab, a cylinder or a sphere, with BDF2 in time."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.linalg import solve_banded

model = json.loads(Path("model.json").read_text())
start, stop = model["body"]["extent"]["x"]
edges = [start, *model["body"]["interfaces"]["at"], stop]
regions = list(model["regions"].values())

# Each region has a temperature in each cell, and one on each of its two faces, which stores no heat.
places, widths = [], []
for ends, cells in zip(pairwise(edges), model["grid"]["x"]["cells_by_region"], strict=True):
    faces = np.linspace(*ends, cells + 1)
    places.append(np.r_[ends[0], (faces[1:] + faces[:-1]) / 2, ends[1]])
    widths.append(np.r_[0, np.diff(faces), 0])
region_of = np.repeat(range(len(regions)), [len(some) for some in places])
x, width = np.concatenate(places), np.concatenate(widths)
middles = (x[1:] + x[:-1]) / 2


def value(text, x, t=0.0, T=0.0):
    return eval(text, vars(np), {"x": x, "y": 0.0, "z": 0.0, "t": t, "T": T}) + 0 * x


def by_region(key, x, t=0.0, T=0.0):
    return np.array([value(region[key], x, t, T) for region in regions])[region_of[: x.size], range(x.size)]


volume = width * value(model["weight"], x)


def conductances(T):
    found = by_region("conductivity", middles, T=(T[1:] + T[:-1]) / 2) / np.maximum(np.diff(x), 1e-300)
    contacts = {contact["between"][0]: float(contact["conductance"]) for contact in model["contacts"]}
    for region, link in enumerate(np.flatnonzero(np.diff(region_of)), start=1):
        found[link] = contacts.get(f"contact{region}_inner", 1e7 * found[link - 1])
    return found * value(model["weight"], middles)


def settled(T, t, rate, past):
    """The temperatures at the time t, for which ∂T/∂t is rate·T − past."""
    for _ in range(200):
        link = conductances(T)
        capacity = volume * by_region("heat_capacity", x, T=T)
        bands = np.array([np.r_[0, -link], np.r_[0, link] + np.r_[link, 0] + rate * capacity, np.r_[-link, 0]])
        heat = volume * by_region("source", x, t) + capacity * past
        for name, data in model["boundaries"].items():
            at = model["body"]["walls"][name]["at"]
            end, wall = (0 if at == start else -1), {key: value(text, at, t) for key, text in data.items()}
            area = value(model["weight"], at)
            if "temperature" in wall:
                bands[(0, 1) if end == 0 else (2, -2)] = 0
                heat[end] = bands[1, end] * wall["temperature"]
            film, radiation = (area * wall.get(key, 0) for key in ("film_coefficient", "radiation_coefficient"))
            bands[1, end] += film + 4 * radiation * T[end] ** 3
            heat[end] += area * wall.get("flux", 0) + film * wall.get("fluid_temperature", 0)
            heat[end] += radiation * (wall.get("surroundings_temperature", 0) ** 4 + 3 * T[end] ** 4)
        before, T = T, solve_banded((1, 1), bands, heat)
        if is_linear or np.abs(T - before).max() <= 1e-10 * np.abs(T).max():
            break
    return T


is_linear = not any("T" in text for region in regions for text in region.values())
is_linear &= not any("radiation_coefficient" in data for data in model["boundaries"].values())
T = by_region("initial_temperature", x)
if model["time"] == "steady":
    T = settled(T, 0.0, 0.0, 0.0)
else:
    step = model["time"] / model["steps"]
    before, T = T, settled(T, step, 1 / step, T / step)
    for k in range(2, model["steps"] + 1):
        before, T = T, settled(T, k * step, 1.5 / step, (2 * T - before / 2) / step)
np.savetxt("result.csv", np.c_[x, T][width > 0], delimiter=",", header="x,T", comments="")
