"""Walls with k(T) or radiation, through Kirchhoff's U = ∫₀ᵀ k dT, in which the conduction term is ∇²U."""

import mpmath as mp

from tests.reference import wall
from tests.reference.case import Case, harmonics, polynomial, require
from tests.reference.laplace import precisely


def is_nonlinear(case):
    varies = any(isinstance(x.get(key), list) for x in case.layers for key in ("conductivity", "specific_heat"))
    return varies or any(case.get(side, {}).get("radiation_coefficient") for side in ("inner", "outer"))


@precisely
def temperature(case, r, t):
    plain = "inner" in case and not harmonics(case.inner) + harmonics(case.outer)
    require(plain and not any("source" in layer for layer in case.layers), "two faces, no source and no harmonics")
    return _steady(case, r) if t == mp.inf else _transient(case, r, t)


def _steady(case, r):
    """Newton's method on the flow −rᵐk ∂T/∂r, the same at every r, and on the temperatures of each layer's faces."""
    m, radii, layers = wall.SHAPES.index(case.shape), wall.edges(case), case.layers

    def resistance(start, stop):
        """∫ r⁻ᵐ dr."""
        return mp.log(stop / start) if m == 1 else (stop ** (1 - m) - start ** (1 - m)) / (1 - m)

    def residuals(flow, *temperatures):
        inside, outside = temperatures[::2], temperatures[1::2]
        yield _imbalance(case.inner, inside[0], flow / radii[0] ** m)
        yield _imbalance(case.outer, outside[-1], -flow / radii[-1] ** m)
        for k, layer in enumerate(layers):
            yield _potential(layer, inside[k]) - _potential(layer, outside[k]) - flow * resistance(*radii[k : k + 2])
            if k:
                yield outside[k - 1] - inside[k] - flow / radii[k] ** m / layer.get("contact_conductance", mp.inf)

    named = [value for face in (case.inner, case.outer) for key, value in face.items() if key.endswith("temperature")]
    flow, *temperatures = mp.findroot(lambda *x: list(residuals(*x)), [0, *[max(named)] * 2 * len(layers)])
    k = wall.layer_at(case, r)
    first = temperatures[2 * k]
    return _temperature(layers[k], _potential(layers[k], first) - flow * resistance(radii[k], r), first)


def _imbalance(face, temperature, taken_in):
    if wall.held_at(face) is not None:
        return temperature - wall.held_at(face)
    film = face.get("film_coefficient", 0) * (face.get("fluid_temperature", 0) - temperature)
    radiation = face.get("radiation_coefficient", 0) * (face.get("surroundings_temperature", 0) ** 4 - temperature**4)
    return face.get("flux", 0) + film + radiation - taken_in


def _transient(case, r, t):
    """Where ρc is a multiple of k, U is the temperature of a linear wall of unit conductivity."""
    layer, start = case.layers[0], case.initial_temperature
    conductivity, heat = polynomial(layer.conductivity), polynomial(layer.specific_heat)
    ratio = heat[0] / conductivity[0]
    alike = all(mp.almosteq(c, ratio * k, 1e-15) for c, k in zip(heat, conductivity, strict=True))
    require(alike and len(case.layers) == 1, "one layer, with a specific heat that is a multiple of its conductivity")
    linear = {"layers": [layer | {"conductivity": 1, "specific_heat": ratio}]}
    linear["initial_temperature"] = _potential(layer, start)
    for side in ("inner", "outer"):
        require(case[side].keys() <= {"temperature", "flux"}, "faces with a temperature or a flux")
        if "temperature" in case[side]:
            linear[side] = {"temperature": _potential(layer, case[side].temperature)}
    return _temperature(layer, wall.temperature(Case(case | linear), r, 0, t), start)


def _potential(layer, temperature):
    return sum(k * temperature ** (j + 1) / (j + 1) for j, k in enumerate(polynomial(layer.conductivity)))


def _temperature(layer, potential, guess):
    found = mp.findroot(lambda temperature: _potential(layer, temperature) - potential, guess)
    require(mp.polyval(polynomial(layer.conductivity)[::-1], found) > 0, "a positive conductivity")
    return found
