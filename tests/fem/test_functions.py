"""How a user's function is called, and that it cannot harm the mesh or the results."""

import math
from functools import partial, wraps
from itertools import combinations

import numpy as np
import pytest
from scipy.interpolate import CubicSpline, LinearNDInterpolator

import fem
from meshes import CellType, annulus, families


def ring():
    return annulus(CellType("quad", 2), (1, 2), lambda r: 0.25 + 0 * r, 32, 0)


def line():
    mesh = families.radial_line(CellType("line", 2), (1, 2), lambda x: 0.25 + 0 * x, 0)
    return mesh.named({"inner": lambda x: x == 1, "outer": lambda x: x == 2})


def start(function, mesh):
    return fem.solve(fem.Conduction(1, initial_temperature=function), mesh, [0])[0].temperature


def hidden(function):
    return lambda *args, **kwargs: function(*args, **kwargs)


class Slopes:
    def __call__(self, points, slope=2):
        return points[0] + slope * points[1]

    def of_x_and_y(self, x, y, slope=2):
        return x + slope * y


X_PLUS_2Y = {
    "points": lambda p: p[0] + 2 * p[1],
    "points and a default": lambda p, slope=2: p[0] + slope * p[1],
    "points named x": lambda x, slope=2: x[0] + slope * x[1],
    "points with a default": lambda p=None: p[0] + 2 * p[1],
    "points and keywords": lambda p, *, slope=2, **_: p[0] + slope * p[1],
    "points and *args": lambda p, *_: np.tensordot([1, 2], p, 1),
    "two": lambda a, b: a + 2 * b,
    "x, y and a default": lambda x, y, t=2: x + t * y,
    "y with a default": lambda x, y=0: x + 2 * y,
    "r and z with defaults": lambda r=0, z=0: r + 2 * z,
    "x and *args": lambda x, *rest: x + 2 * rest[0],
    "*args": lambda *xy: xy[0] + 2 * xy[1],
    "partial by position": partial(lambda slope, p, q=0: p[0] + slope * p[1] + q, 2),
    "partial by keyword": partial(lambda x, y, t: x + t * y, t=2),
    "callable object": Slopes(),
    "bound method": Slopes().of_x_and_y,
    "vectorize": np.vectorize(lambda x, y, slope=2: math.fsum([x, slope * y])),
    "wrapped": wraps(Slopes().__call__)(hidden(Slopes())),
    "hidden points": hidden(lambda p: p[0] + 2 * p[1]),
    "hidden x and y": hidden(lambda x, y: x + 2 * y),
    "interpolator": LinearNDInterpolator([(-9, -9), (9, -9), (0, 9)], [-27, -9, 18]),
}


@pytest.mark.parametrize("function", X_PLUS_2Y.values(), ids=X_PLUS_2Y)
def test_a_function_is_called_by_its_required_parameters(function):
    mesh = ring()
    assert start(function, mesh) == pytest.approx(mesh.points @ [1, 2], abs=1e-13)


def test_a_default_is_not_taken_for_y():
    model = fem.Conduction(1, {"inner": fem.Fixed(0), "outer": fem.Flux(lambda p, q=0.5: q + 0 * p[0])})
    assert fem.solve(model, ring())[0].temperature.max() == pytest.approx(math.log(2), rel=1e-4)


@pytest.mark.parametrize("build", [line, ring])
def test_ufuncs_and_compiled_functions_take_x_or_x_and_y(build):
    mesh, untouched = build(), build().points
    x, radius = untouched[:, 0], np.linalg.norm(untouched, axis=1)
    for function, expected in [
        (np.cos, np.cos(x)),
        (partial(np.multiply, 3), 3 * x),
        (np.frompyfunc(math.cos, 1, 1), np.cos(x)),
        (np.hypot, radius),
        (np.vectorize(math.hypot), radius),
        (lambda *_: 5, 5 + 0 * x),
    ]:
        assert start(function, mesh) == pytest.approx(expected, abs=1e-15)
        assert np.array_equal(mesh.points, untouched)


def test_on_a_line_the_points_serve_as_x():
    mesh = line()
    assert start(CubicSpline([0, 1, 2, 3], [0, 1, 8, 27]), mesh) == pytest.approx(mesh.points[:, 0] ** 3)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda: 1, "needs 0 arguments"),
        (lambda x, y, z, t: 1, "needs 4 arguments"),
        (lambda x, y, t: t, "only a load may depend on the time"),
        (lambda x, y, z: z, "would be given the time as z"),
        (lambda x, scale=2: scale * x, "need one value each"),
        (hidden(lambda p, q=0.5: q + 0 * p[0]), "cannot tell what .* takes"),
        (lambda p=None, q=0.5: q, "cannot tell what .* takes"),
        (hidden(lambda x, y, t: t), "cannot tell what .* it raised TypeError"),
        (math.log, "cannot tell what .*log"),
    ],
)
def test_a_function_that_fits_no_reading_or_two_is_refused(function, message):
    with pytest.raises(ValueError, match=message):
        start(function, ring())


@pytest.mark.parametrize(
    ("source", "heat"),
    [
        (lambda x, y, t: 2 * t, 9),
        (lambda x, y, t, rate=2: rate * t, 9),
        (np.vectorize(lambda x, y, t: 2 * t), 9),
        (partial(lambda rate, x, y, t: rate * t, 2), 9),
        (fem.Varying(lambda points, t=0: 2 * t), 9),
        (lambda x, y, t=5: 2 * t, 30),
        (lambda p, t=5, rate=2: rate * t, 30),
    ],
)
def test_a_load_is_given_the_time_only_if_it_needs_three_arguments(source, heat):
    """An insulated body stays uniform, at the integral of its source."""
    (solution,) = fem.solve(fem.Conduction(1, heat_capacity=1, source=source), line(), [3])
    assert solution.temperature == pytest.approx(heat)


def test_functions_may_work_in_place_and_share_a_buffer():
    buffers = {}

    def careless(function):
        @wraps(function)
        def wrapper(*arguments):
            values = function(*arguments)
            for argument in arguments:
                if isinstance(argument, np.ndarray):
                    argument[...] = np.nan
            buffer = buffers.setdefault(values.shape, np.empty(values.shape))
            buffer[...] = values
            return buffer

        return wrapper

    def solved(given):
        mesh = annulus(CellType("quad", 1), (1, 2), lambda r: 0.5 + 0 * r, 8, 0)
        outer = [
            fem.Flux(given(lambda x, y, t: 1 + x * t)),
            fem.Robin(given(lambda x, y: 3 + y), fem.Varying(given(lambda p, t: 3 + p[0] * t))),
            fem.Radiation(given(lambda p: 0.01 + 0 * p[0]), given(lambda p: 3 + p[1] / 2)),
        ]
        model = fem.Conduction(
            fem.OfTemperature(given(lambda p, temperature: 3 + p[0] + temperature / 10)),
            {"inner": fem.Fixed(given(lambda p: 3 + p[0] / 2)), "outer": outer},
            heat_capacity=fem.OfTemperature(given(lambda p, temperature: 3 + p[1] + temperature / 10)),
            initial_temperature=given(lambda x, y: 3 + x / 2),
            source=fem.ByRegion((given(lambda p: p[1] ** 2),)),
            weight=given(lambda p: 3 + p[0]),
        )
        return mesh.points, *(solution.temperature for solution in fem.solve(model, mesh, [0, 0.01]))

    for found, expected in zip(solved(careless), solved(lambda function: function), strict=True):
        assert np.isfinite(found).all()
        assert np.array_equal(found, expected)


def test_results_share_no_memory_with_each_other_or_the_mesh():
    mesh = line()
    model = fem.Conduction(1, {"inner": fem.Fixed(0)}, 1, initial_temperature=lambda p: p[0])
    solutions = fem.solve(model, mesh, [0, 0, 1, 1, np.inf, np.inf])
    for one, other in combinations([mesh.points, *(solution.temperature for solution in solutions)], 2):
        assert not np.shares_memory(one, other)
