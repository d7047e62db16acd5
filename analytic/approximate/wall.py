"""Handbook formulas for walls. L is the thickness, Bi = hL/k at the outer face, and Fo = κt/L²."""

from itertools import pairwise
from typing import Any

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy import special

from analytic.numerics import AccuracyError, Array
from analytic.wall import SHAPES, Wall

_FIRST_ZEROS = (np.pi / 2, 2.404825557695773, np.pi)  # of cos, J₀ and sin z/z


def lumped_wall(wall: Wall, t: ArrayLike) -> Array:
    """One temperature for the whole body: θ/θ₀ = exp(−hAt/(ρcV)).

    >>> print(np.round(lumped_wall(slab, 1), 4))
    0.3679
    """
    (biot, fourier), (inner, outer), m = _quench(wall, t), wall.radii, SHAPES.index(wall.shape)
    depth = (outer ** (m + 1) - inner ** (m + 1)) / ((m + 1) * outer**m)
    return _temperature(wall, np.exp(-biot * fourier * (outer - inner) / depth))


def one_term_wall(wall: Wall, r: ArrayLike, t: ArrayLike) -> Array:
    """The slowest mode alone: θ/θ₀ = C·Z(ζr/L)·exp(−ζ²Fo), with Z = cos, J₀ or sin z/z and −ζZ′(ζ) = Bi·Z(ζ).

    >>> print(np.round(one_term_wall(slab, 0, 1), 4))
    0.5339
    """
    (biot, fourier), m = _quench(wall, t), SHAPES.index(wall.shape)
    if m and not wall.is_solid:
        raise ValueError("this formula is for a slab, or a solid cylinder or sphere; set inner_radius = 0")

    def mode(z: Any) -> tuple[Array, Array]:
        """Z and −Z′."""
        return special.hyp0f1((m + 1) / 2, -(z**2) / 4), z / (m + 1) * special.hyp0f1((m + 3) / 2, -(z**2) / 4)

    highest, angle = _FIRST_ZEROS[m] + 0.1, np.arctan(biot)
    root = scipy.optimize.brentq(lambda z: np.arctan2(z * mode(z)[1], mode(z)[0]) - angle, 0, highest, xtol=1e-15)
    (value, slope), (inner, outer) = mode(root), wall.radii
    size = 2 * slope / (root * (value**2 + slope**2) - (m - 1) * value * slope)
    shape = mode(root * (np.asarray(r) - inner) / (outer - inner))[0]
    return _temperature(wall, size * shape * np.exp(-(root**2) * fourier))


def half_space(wall: Wall, r: ArrayLike, t: ArrayLike) -> Array:
    """No curvature and no far face: 1 − θ/θ₀ = erfc η − exp(Bi·d + Bi²Fo) erfc(η + Bi√Fo), with η = d/(2√Fo).

    d is the depth below the outer face, in units of L.

    >>> print(np.round(half_space(slab, 1, 1), 4))
    0.4276
    """
    (biot, fourier), (inner, outer) = _quench(wall, t), wall.radii
    root = np.sqrt(np.clip(fourier, 1e-300, 1e300))
    eta = np.minimum((outer - np.asarray(r)) / (outer - inner) / (2 * root), 30)
    return _temperature(wall, special.erf(eta) + np.exp(-(eta**2)) * special.erfcx(eta + biot * root))


def flat_layers(wall: Wall, r: ArrayLike, t: ArrayLike = np.inf) -> Array:
    """The same layers and faces with no curvature; in a steady state, resistances L/k and 1/h in a row.

    >>> pipe = Wall(shape="cylinder", inner_radius=1, layers=[{"thickness": 1, "conductivity": 1}],
    ...             inner={"temperature": 1}, outer={"temperature": 0})
    >>> print(np.round(flat_layers(pipe, 1.5), 4))
    0.5
    """
    return _changed(wall, shape="slab", inner=wall.inner or {"flux": 0.0}).temperature(r, 0, t)


def mean_conductivity(wall: Wall, r: ArrayLike) -> Array:
    """The steady state with each layer's k held at the mean of its two faces' temperatures, found by iteration.

    >>> lining = Wall(shape="slab", layers=[{"thickness": 1, "conductivity": [1, 1]}],
    ...               inner={"flux": 4}, outer={"temperature": 0})
    >>> print(np.round(mean_conductivity(lining, [0, 0.5]), 4))
    [2. 1.]
    """
    ends = np.array([(a + 1e-12 * (b - a), b - 1e-12 * (b - a)) for a, b in pairwise(wall.edges)])
    means = wall.temperature(ends).mean(axis=1)
    for _ in range(200):
        pairs = zip(wall.layers, means, strict=True)
        layers = [dict(layer) | {"conductivity": float(polyval(mean, layer.conductivity))} for layer, mean in pairs]
        faces = (constant := _changed(wall, layers=layers)).temperature(ends)
        if np.abs(faces.mean(axis=1) - means).max() <= 1e-10 * np.abs(faces - wall.datum).max():
            return constant.temperature(r)
        means = (means + faces.mean(axis=1)) / 2
    raise AccuracyError("the mean temperatures of the layers do not settle")


def linearised_radiation(wall: Wall, r: ArrayLike) -> Array:
    """The steady state with radiation as a film to the surroundings, of coefficient 4εσT³ at their temperature.

    >>> panel = Wall(shape="slab", layers=[{"thickness": 1, "conductivity": 1}], inner={"flux": 4},
    ...              outer={"radiation_coefficient": 1, "surroundings_temperature": 1})
    >>> print(np.round(linearised_radiation(panel, 1), 4))
    2.0
    """
    faces = {}
    for name, face in ((name, face) for name, face in wall.faces.items() if face.radiates):
        far = face.surroundings_temperature or 0.0
        film = face.film_coefficient or 0.0
        fluid = face.fluid_temperature or 0.0
        if not far or not isinstance(fluid, float):
            raise ValueError("this formula needs surroundings above absolute zero, and a constant fluid temperature")
        both = film + (gain := 4 * (face.radiation_coefficient or 0) * far**3)
        faces[name] = dict(face) | dict.fromkeys(["radiation_coefficient", "surroundings_temperature"])
        faces[name] |= {"film_coefficient": both, "fluid_temperature": (film * fluid + gain * far) / both}
    return _changed(wall, **faces).temperature(r)


def _changed(wall: Wall, **keys: Any) -> Wall:
    return Wall.model_validate(dict(wall) | keys)


def _quench(wall: Wall, t: ArrayLike) -> tuple[float, Array]:
    """Bi and Fo of one plain layer, insulated inside, that meets a constant fluid outside."""
    layer, film = wall.layers[0], np.inf if wall.outer.held_at is not None else wall.outer.film_coefficient
    loads = [load for key, load in wall.loads.items() if load != 0 or key.endswith("temperature")]
    plain = isinstance(layer.conductivity, float) and isinstance(layer.specific_heat, float) and len(wall.layers) == 1
    if not (plain and film and len(loads) == 1 and isinstance(loads[0], float)):
        raise ValueError(
            "this formula is for one layer of constant properties, whose only load is a constant fluid outside"
        )
    wall.require_times(0.0)
    k = float(polyval(0, layer.conductivity))
    capacity = (layer.density or 0) * float(polyval(0, layer.specific_heat or 0))
    return film * layer.thickness / k, k / capacity * np.asarray(t, float) / layer.thickness**2


def _temperature(wall: Wall, share: Array) -> Array:
    fluid = np.asarray(wall.outer.ambient, float)
    return np.asarray(fluid + (wall.datum - fluid) * share)
