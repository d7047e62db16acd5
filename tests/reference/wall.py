"""Layers of constant properties in a slab, a cylinder or a sphere: ρc ∂T/∂t = k∇²T + source.

In the Laplace domain each face imposes a condition a·T + b·q = c on T and q = k ∂T/∂r. The layers between a face and a
point turn it into a condition at that point, and the two conditions there give T.
"""

from collections import Counter
from functools import partial
from itertools import accumulate

import mpmath as mp

from tests.reference.case import diffusivity, harmonics, polynomial, require
from tests.reference.laplace import precisely, respond
from tests.reference.numerics import bessel

SHAPES = ("slab", "cylinder", "sphere")  # the area grows as rᵐ, with m the place in this list
_PINHOLE = mp.mpf("1e-20")  # a solid body is one with an insulated hole too small to matter


@precisely
def temperature(case, r, phi, t):
    total, constant = 0, Counter()
    for n, name, weight, history in _loads(case, phi):
        if n or isinstance(history, list | dict):
            total += respond(partial(_transfer, case, n, r, Counter({name: weight})), t, history)
        else:
            constant[name] += weight * history  # these can share one inversion
    return total + respond(partial(_transfer, case, 0, r, constant), t)


def edges(case):
    """The radii of the faces and of the joints."""
    first = case.get("inner_radius", 0) or (0 if case.shape == "slab" else _PINHOLE)
    return list(accumulate((layer.thickness for layer in case.layers), initial=mp.mpf(first)))


def layer_at(case, r):
    return sum(r >= joint for joint in edges(case)[1:-1])


def held_at(face):
    """The temperature of a face that is held at one, and otherwise None."""
    return face.fluid_temperature if face.get("film_coefficient") == mp.inf else face.get("temperature")


def _loads(case, phi):
    """(harmonic, where it acts, weight, history) for everything that drives the wall."""
    yield 0, "start", 1, 1
    yield 0, "source", 1, case.get("source_history", 1)
    for side in ("inner", "outer"):
        face = case.get(side, {})
        if held_at(face) is not None:
            yield 0, side, 1, held_at(face)
            continue
        yield 0, side, 1, face.get("flux", 0)
        yield 0, side, face.get("film_coefficient", 0), face.get("fluid_temperature", 0)
        for n, cos, sin in harmonics(face):
            yield n, side, cos * mp.cos(n * phi) + sin * mp.sin(n * phi), face.get("flux_history", 1)


@mp.extradps(30)  # late, the particular solution of a source is far larger than the temperature
def _transfer(case, n, r, loads, s):
    radii, own = edges(case), layer_at(case, r)
    r = max(r, radii[0])

    def across(condition, k, start, stop):
        solutions = partial(_solutions, case, case.layers[k], n, loads, s)
        return condition if start == stop else _carry(condition, solutions(start), solutions(stop))

    inner, outer = _face(case.get("inner", {}), -1, loads["inner"]), _face(case.outer, 1, loads["outer"])
    for k in range(own):
        inner = _over_contact(across(inner, k, radii[k], radii[k + 1]), case.layers[k + 1], 1)
    for k in range(len(case.layers) - 1, own, -1):
        outer = _over_contact(across(outer, k, radii[k + 1], radii[k]), case.layers[k], -1)
    (a1, b1, c1), (a2, b2, c2) = across(inner, own, radii[own], r), across(outer, own, radii[own + 1], r)
    return (c1 * b2 - c2 * b1) / (a1 * b2 - a2 * b1)


def _face(face, normal, load):
    return (1, 0, load) if held_at(face) is not None else (face.get("film_coefficient", 0), normal, load)


def _over_contact(condition, layer, direction):
    """Going outwards into `layer`, T rises by q over its conductance."""
    a, b, c = condition
    return a, b - direction * a / layer.get("contact_conductance", mp.inf), c


def _carry(condition, here, there):
    """The condition that holds `there`, for the T = A·u + B·v + particular that meet `condition` here."""
    a, b, c = condition
    of_u, of_v, of_particular = (a * value + b * q for value, q in here)
    u, v, particular = there
    # This mixture may be added freely, so its Wronskian with the solution is the same for every A and B allowed.
    free = [of_v * first - of_u * second for first, second in zip(u, v, strict=True)]
    return -free[1], free[0], _wronskian(u, v) * (c - of_particular) + _wronskian(free, particular)


def _wronskian(first, second):
    return first[0] * second[1] - first[1] * second[0]


def _solutions(case, layer, n, loads, s, r):
    """(T, q) of a rising solution u, of a falling one v, and of a particular one."""
    m, p = SHAPES.index(case.shape), mp.sqrt(s / diffusivity(layer))
    if case.shape == "cylinder":
        waves = [(f, rf / r) for f, rf in bessel(n, p * r)]
    elif case.shape == "sphere":
        waves = [(f := mp.exp(rate * r) / r, f * (rate - 1 / r)) for rate in (p, -p)]
    else:
        waves = [(f := mp.exp(rate * r), f * rate) for rate in (p, -p)]
    value, slope = loads["start"] * layer.get("initial_temperature", case.get("initial_temperature")), 0
    # Σᵢ (∇²/p²)ⁱ source/(ρcs), which ends because ∇² rʲ = j(j + m − 1) rʲ⁻².
    for power, source in enumerate(polynomial(layer.get("source", []))):
        require(not (source and m == 1 and power % 2), "even powers of r in a cylinder's source")
        term = loads["source"] * source / (layer.conductivity * p**2)
        while term:
            value, slope = value + term * r**power, slope + (term * power * r ** (power - 1) if power else 0)
            term, power = term * power * (power + m - 1) / p**2, power - 2
    return [(value, layer.conductivity * slope) for value, slope in (*waves, (value, slope))]
