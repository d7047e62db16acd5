import numpy as np
import pytest

from meshes.cells import ELEMENTS
from tests.diagnose.made import (
    CONDUCTIVITY,
    ELASTIC,
    FILM,
    FLUX,
    INNER,
    OUTER,
    made_series,
    mesh_error,
    plate,
    points_in,
    rms,
    tube,
    values_of,
)
from verify.diagnose.knobs import Knob
from verify.diagnose.resolving_power import resolving_power
from verify.judge.norms import Field
from verify.judge.series import RefinementSeries

FILM_DROP = FLUX * OUTER / (INNER * FILM)
WALL_DROP = FLUX * OUTER / CONDUCTIVITY  # times ln(r/INNER)


def wall_drop(x):
    return WALL_DROP * np.log(1 + x * (OUTER / INNER - 1))


# For each cause: the tube with that constant wrong by a share, and how the temperature responds.
MISTAKES = {
    "flux_scale": (lambda share: tube(flux_cos=[FLUX * (1 + share)]), lambda x: FILM_DROP + wall_drop(x)),
    "conductivity": (lambda share: tube(conductivity=CONDUCTIVITY * (1 + share)), lambda x: -wall_drop(x)),
}


def hidden_by_the_mesh(cause, share, sign):
    """A solver with a wrong constant, whose mesh error is the very opposite of the effect: the worst that can be."""
    wrong, response = MISTAKES[cause]
    return made_series(tube(), lambda x, h: -sign * 0.25 * h**2 * response(x), actual=wrong(sign * share))


def stated_power(series, cause):
    return resolving_power(series, series.judge().hidden)[cause]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("cause", MISTAKES)
def test_an_error_above_the_power_does_not_pass_and_one_of_half_the_size_can(cause, sign):
    power = stated_power(hidden_by_the_mesh(cause, 0, sign), cause)
    for times in (1.01, 1.5, 3):
        assert hidden_by_the_mesh(cause, times * power, sign).judge().verdict != "pass"
    assert hidden_by_the_mesh(cause, 0.48 * power, sign).judge().verdict == "pass"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("cause", MISTAKES)
def test_a_wrong_solver_that_passes_is_told_a_power_just_above_its_error(cause, sign):
    # The errors of the levels go as 16 − 1.55, 4 − 1.55 and 1 − 1.55, which looks like second order.
    share = 1.55 * 0.25 / 16**2
    series = hidden_by_the_mesh(cause, share, sign)
    assert series.judge().verdict == "pass"
    assert share < stated_power(series, cause) < 1.3 * share


def power_for(hidden, response):
    """The manual's rule, for a solution that moves by `response` times the share by which the constant is wrong."""
    needed = 1.1 * hidden / response
    return needed / (1 - needed)


def test_the_power_moves_the_solution_by_the_hidden_error_and_a_tenth():
    x = np.linspace(0, 1, 17)
    size = rms(FILM_DROP + wall_drop(x))
    powers = resolving_power(made_series(tube(), mesh_error), 0.5)
    assert powers["flux_scale"] == pytest.approx(power_for(0.5, size), rel=1e-5)
    assert powers["conductivity"] == pytest.approx(power_for(0.5, rms(wall_drop(x))), rel=1e-5)
    assert powers["film_coefficient"] == pytest.approx(power_for(0.5, FILM_DROP), rel=1e-5)
    assert powers["temperature_offset"] == pytest.approx(size * power_for(0.5, size), rel=1e-5)
    assert powers["density"] is None


@pytest.mark.parametrize(("needed", "power"), [(0.199, pytest.approx(0.199 / 0.801, rel=1e-4)), (0.201, None)])
def test_no_power_is_stated_beyond_a_fifth(needed, power):
    assert resolving_power(made_series(tube(), mesh_error), needed * FILM_DROP / 1.1)["film_coefficient"] == power


@pytest.mark.parametrize(("share", "is_stated"), [(1.05e-5, True), (0.95e-5, False)])
def test_no_power_is_stated_for_a_constant_that_hardly_moves_the_solution(share, is_stated):
    film_drop = share * rms(wall_drop(np.linspace(0, 1, 17)))
    series = made_series(tube(film_coefficient=FILM * FILM_DROP / film_drop), mesh_error)
    assert (resolving_power(series, 1e-9)["film_coefficient"] is not None) == is_stated


def test_a_constant_on_the_edge_of_its_range_has_a_power():
    # The stress goes as 1/(1 − ν), so at ν = 1/2 it moves by the same share as ν does.
    problem = tube(**ELASTIC | {"poisson_ratio": 0.5 - 1e-9})
    size = rms(values_of(problem, points_in(problem, 16), field="axial_stress"))
    powers = resolving_power(made_series(problem, mesh_error, field="axial_stress"), 0.01 * size)
    assert powers["poisson_ratio"] == pytest.approx(power_for(0.01, 1), rel=1e-4)


def test_a_constant_that_can_be_moved_neither_way_has_no_power(monkeypatch):
    monkeypatch.setattr(Knob, "values", lambda knob, setting, where: np.nan * where.exact)
    assert set(resolving_power(made_series(tube(), mesh_error), 1e-3).values()) == {None}


@pytest.mark.parametrize("harmonics", [[FLUX, 0.1 * FLUX], [FLUX, 1.1 * FLUX]])
def test_the_power_of_harmonics_is_that_of_the_weakest(harmonics):
    problem = tube(flux_cos=harmonics)
    points = points_in(problem, 16)
    mean = values_of(tube(flux_cos=harmonics[:1]), points)
    weakest = min(rms(mean), rms(values_of(problem, points) - mean))
    series = made_series(problem, mesh_error)
    assert resolving_power(series, 0.1)["flux_cos"] == pytest.approx(power_for(0.1, weakest), rel=1e-5)
    assert resolving_power(series, weakest / 5)["flux_cos"] is None


def test_there_is_no_power_without_a_rise_or_without_constants(monkeypatch):
    assert resolving_power(made_series(tube(flux_cos=[0.0]), mesh_error), 0.1) == {}
    series = made_series(tube(), mesh_error)
    monkeypatch.setattr(type(series.problem), "adjustable", lambda self: {})
    assert resolving_power(series, 0.1) == {}


def test_a_sample_of_many_points_gives_nearly_the_same_power_and_the_same_every_time():
    series = made_series(plate(inner={"flux": 3e4}), mesh_error, cells=[10_000])
    powers = resolving_power(series, 0.1)
    # The drop in the plate rises evenly to flux·thickness/conductivity.
    assert powers["layers[0].conductivity"] == pytest.approx(power_for(0.1, 3e4 * 0.025 / 30 / np.sqrt(3)), rel=0.03)
    assert resolving_power(series, 0.1) == powers


def on_a_mesh(problem, t, model):
    mesh = problem.resolution.mesh(ELEMENTS["Q1"], [t], 0, model=model)
    points = model.in_body(mesh.points.T)
    series = RefinementSeries(problem, "temperature", t, 2)
    series.add(Field(points, series.exact(points).value, 1.0, mesh=mesh, model=model))
    return series


def test_the_power_in_l2_sees_a_thin_boundary_layer():
    problem, t = plate(outer={"temperature": 40.0}), 1e-3
    series = on_a_mesh(problem, t, problem.symmetry.usual_model)
    # The face's temperature acts as erfc(x/depth), and the integral of erfc² is (2 − √2)/√π.
    depth = 2 * np.sqrt(30 / (7800 * 600) * t)
    response = np.sqrt((2 - np.sqrt(2)) / np.sqrt(np.pi) * depth / 0.025)
    assert resolving_power(series, 1e-4)["outer.temperature"] == pytest.approx(1.1e-4 / response, rel=1e-3)


def test_the_power_in_l2_is_weighted_as_the_cells_of_the_model_are():
    series = on_a_mesh(tube(), np.inf, tube().symmetry.models["axisymmetric"])
    response = rms(wall_drop((np.arange(1000) + 0.5) / 1000))
    assert resolving_power(series, 0.1)["conductivity"] == pytest.approx(power_for(0.1, response), rel=1e-4)
