import math
from types import SimpleNamespace

import numpy as np
import pytest

from tests.diagnose.made import ELASTIC, FILM, FLUX, INNER, OUTER, builtin, plate, points_in, tube, values_of
from verify.diagnose.knobs import Knob, Where, _rotated, knobs, slips

SIZE = 7.0
TUBE = "conductivity density specific_heat film_coefficient fluid_temperature"
SINE = {"mean": 5e4, "amplitude": 2e4, "period": 30.0}
LAYER = {"thickness": 0.025, "conductivity": 30.0}


def rod(**changes):
    return builtin("rod-six-lobes").changed(**{"film_coefficient": 3e4, "film_swing": 1e3} | changes)


def steady_plate(**layer):
    return plate(layers=[LAYER | layer], inner={"flux": 3e4}, initial_temperature=None)


def causes(found):
    return " ".join(knob.cause for knob in found)


def named(problem, cause, times=(2.0,), field="temperature", among=knobs):
    return [knob for knob in among(problem, field, list(times), SIZE) if knob.cause == cause]


def turned(problem, knob, setting, t=2.0, field="temperature"):
    """The values with the knob at this setting, with the datum."""
    points, datum = points_in(problem, 2), problem.solution.datum(field)
    return knob.values(setting, Where(field, points, t, values_of(problem, points, t, field) - datum)) + datum


def test_the_knobs_of_a_tube_come_in_their_order_of_likelihood():
    assert causes(knobs(tube(), "temperature", [0, np.inf], SIZE)) == (
        f"{TUBE} flux_scale temperature_offset inner_radius outer_radius"
    )
    assert causes(knobs(tube(flux_sin=[0, FLUX]), "temperature", [0.5], SIZE)) == (
        f"{TUBE} flux_scale flux_cos flux_sin initial_temperature temperature_offset time_offset rotation "
        "inner_radius outer_radius"
    )
    assert causes(knobs(tube(**ELASTIC), "hoop_stress", [2], SIZE)) == (
        f"{TUBE} youngs_modulus poisson_ratio thermal_expansion flux_scale time_offset inner_radius outer_radius"
    )


def test_the_slips_of_a_case():
    steady = "value_scale conductivity film_coefficient"
    assert causes(slips(tube(), "temperature", [0, np.inf], SIZE)) == steady
    assert causes(slips(tube(), "temperature", [0.5], SIZE)) == f"{steady} time_step time_step fluid_temperature"
    assert causes(slips(tube(**ELASTIC), "hoop_stress", [2], SIZE)) == f"{steady} time_step time_step"
    assert causes(slips(plate(), "temperature", [2], SIZE)) == "value_scale outer.film_coefficient time_step time_step"


def test_zeros_infinities_and_histories_have_no_knob():
    problem = plate(
        layers=[LAYER | {"density": 1.0, "specific_heat": 1.0, "source": [0.0, 0.0]}],
        outer={"film_coefficient": np.inf, "fluid_temperature": 0.0},
        source_history=[[0.0, 1.0], [1.0, 2.0]],
    )
    assert causes(knobs(problem, "temperature", [np.inf], SIZE)) == (
        "initial_temperature layers[0].conductivity layers[0].density layers[0].specific_heat "
        "outer.fluid_temperature temperature_offset"
    )


@pytest.mark.parametrize(
    ("layer", "kinds"),
    [
        ({"conductivity": [30.0, 0.0]}, {"conductivity": "ratio"}),
        (
            {"conductivity": [30.0, 0.01, 1e-5]},
            {
                "conductivity": "ratio",
                "conductivity[0]": "ratio",
                "conductivity[1]": "linear",
                "conductivity[2]": "linear",
            },
        ),
        (
            {"source": [1e5, -1e6]},
            {"conductivity": "ratio", "source": "linear", "source[1]": "linear", "source[0]": "linear"},
        ),
    ],
)
def test_a_polynomial_is_wrong_as_a_whole_or_in_one_coefficient(layer, kinds):
    found = [knob for knob in knobs(steady_plate(**layer), "temperature", [np.inf], SIZE) if "layers" in knob.path]
    assert [(knob.cause.removeprefix("layers[0]."), knob.kind) for knob in found] == list(kinds.items())


def test_each_conductivity_of_a_block_is_a_ratio_and_they_have_no_knob_together():
    found = [knob for knob in knobs(builtin("block-brick"), "temperature", [2], SIZE) if "conductivity" in knob.path]
    assert [(knob.cause, knob.kind) for knob in found] == [(f"conductivity[{axis}]", "ratio") for axis in range(3)]


def test_the_twelve_largest_harmonics_are_tried():
    found = named(tube(flux_cos=[(-1) ** n * (n + 1.0) for n in range(14)]), "flux_cos")
    assert [(knob.path, knob.is_harmonic) for knob in found] == [(("flux_cos", n), True) for n in range(13, 1, -1)]


def shell(**changes):
    return builtin("shell-growing").changed(**changes)


def face(**keys):
    return plate(inner=keys)


DOUBLE = math.log(2)
TURNS = [
    (tube, "conductivity", DOUBLE, {}, {"conductivity": 80}),
    (tube, "fluid_temperature", 5, {}, {"fluid_temperature": 5}),
    (tube, "outer_radius", DOUBLE, {}, {"outer_radius": 2 * OUTER}),
    (tube, "flux_scale", -3, {"flux_sin": [0, 1e5]}, {"flux_cos": [-2 * FLUX], "flux_sin": [0, -2e5]}),
    (tube, "flux_sin", 2, {"flux_sin": [0, 0, 1e5], "fluid_temperature": 300}, {"flux_sin": [0, 0, 3e5]}),
    (tube, "flux_cos", -1, {"flux_cos": [1e5, 3e5], "flux_sin": [0, 1e5]}, {"flux_cos": [1e5, 0]}),
    (face, "inner.flux", 1, {"flux": 1e4}, {"flux": 2e4}),
    (face, "inner.flux", 1, {"flux": [[0, 1e4], [1, 3e4]]}, {"flux": [[0, 2e4], [1, 6e4]]}),
    (face, "inner.flux", 1, {"flux": SINE}, {"flux": SINE | {"mean": 1e5}}),
    (face, "inner.flux.amplitude", -2, {"flux": SINE}, {"flux": SINE | {"amplitude": -2e4}}),
    (face, "inner.flux.period", DOUBLE, {"flux": SINE}, {"flux": SINE | {"period": 60}}),
    (face, "inner.temperature", 5, {"temperature": [[0, 10], [1, 30]]}, {"temperature": [[0, 15], [1, 35]]}),
    (shell, "initial_temperature", 5, {"initial_temperature": [20, 3]}, {"initial_temperature": [25, 3]}),
    (shell, "inner_stress", 0.5, {}, {"inner_stress": [-1.5e8, -4.5e5]}),
    (shell, "outer_stress", 0.5, {}, {"outer_stress": [-1.5e8, -3e5]}),
    (shell, "inner_stress[1]", -1, {}, {"inner_stress": [-1e8, 0]}),
    (shell, "outer_stress[1]", -1, {}, {"outer_stress": [-1e8, 0]}),
    (shell, "thermal_expansion", 1, {}, {"thermal_expansion": 2.4e-5}),
]
STEADY_TURNS = [
    (steady_plate, "layers[0].conductivity", DOUBLE, {"conductivity": [30, 0.01]}, {"conductivity": [60, 0.02]}),
    (steady_plate, "layers[0].conductivity[1]", -2, {"conductivity": [30, 0.01]}, {"conductivity": [30, -0.01]}),
    (rod, "film_swing", -2, {}, {"film_swing": -1e3}),
    (
        rod,
        "source",
        1,
        {"source": [1e8], "source_cos": [[], [0, 1e8]]},
        {"source": [2e8], "source_cos": [[], [0, 2e8]]},
    ),
    (rod, "source_cos[1][1]", -1, {"source_cos": [[], [0, 1e8]]}, {"source_cos": [[], [0, 0]]}),
]


@pytest.mark.parametrize(
    ("t", "make", "cause", "setting", "given", "changed"),
    [(2.0, *turn) for turn in TURNS] + [(np.inf, *turn) for turn in STEADY_TURNS],
)
def test_a_knob_gives_the_solution_of_the_changed_case(t, make, cause, setting, given, changed):
    problem = make(**given)
    expected = values_of(make(**given | changed), points_in(problem, 2), t)
    assert turned(problem, named(problem, cause)[0], setting, t) == pytest.approx(expected, rel=1e-8)


def test_a_harmonic_of_a_stress_is_turned_without_the_other_loads():
    loads = ELASTIC | {"inner_pressure": 1e7, "fluid_temperature": 300, "ends": "fixed", "stress_free_temperature": 20}
    problem = tube(flux_cos=[2e5, 1e5], **loads)
    knob = named(problem, "flux_cos", field="axial_stress")[0]
    expected = values_of(tube(flux_cos=[4e5, 1e5], **loads), points_in(problem, 2), 2.0, "axial_stress")
    assert turned(problem, knob, 1, field="axial_stress") == pytest.approx(expected, rel=1e-9)


def test_a_profile_is_scaled_as_a_whole():
    profile = [[0.0, 2e5], [math.pi, 2e5]]
    problem = tube(flux_cos=[], flux_profile=profile, flux_history=[[0, 1], [1, 2]])
    (knob,) = (knob for knob in knobs(problem, "temperature", [2], SIZE) if "flux" in knob.cause)
    assert (knob.cause, knob.factor(2)) == ("flux_scale", 3)
    assert turned(problem, knob, 2, np.inf) == pytest.approx(3 * values_of(problem, points_in(problem, 2)))


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (tube(**ELASTIC, inner_pressure=1e6), "inner_pressure"),
        (builtin("disc-stepped"), "rings[0].exponent"),
        (builtin("wall-radiating-pipe"), "outer.radiation_coefficient"),
        (tube(), "flux_scale"),
        (tube(flux_cos=[FLUX, FLUX]), "flux_cos"),
    ],
)
def test_a_constant_that_may_be_left_out_or_reversed_can_pass_through_zero(problem, cause):
    assert named(problem, cause)[0].factor(-2) == -1


def test_a_reversed_film_is_solved_although_no_case_may_have_one():
    (knob,) = named(tube(), "film_coefficient", among=slips)
    change = turned(tube(), knob, DOUBLE, np.inf) - values_of(tube(), points_in(tube(), 2))
    assert (knob.factor(DOUBLE), knob.path) == (pytest.approx(-2), ("film_coefficient",))
    assert change == pytest.approx(FLUX * OUTER / INNER * (1 / (-2 * FILM) - 1 / FILM))


def test_an_impossible_setting_gives_no_values():
    values = turned(tube(), named(tube(), "inner_radius")[0], DOUBLE)
    assert np.isnan(values).tolist() == [True] * 3


def test_a_temperature_below_absolute_zero_gives_no_values():
    problem = builtin("wall-radiating-pipe")
    (knob,) = named(problem, "outer.surroundings_temperature")
    assert np.isnan(turned(problem, knob, -300, np.inf)).all()


def test_values_that_diverge_count_as_none_and_raise_no_warning():
    where = Where("temperature", None, 1.0, np.array([-0.99, 1.0, 1e300]))
    values = Knob("scale", lambda by, where: by * where.exact).values(1e100, where)
    assert values == pytest.approx([-0.99e100, np.nan, np.nan], nan_ok=True)


def test_offsets_and_a_scale_of_the_values():
    problem = tube(fluid_temperature=300)
    points = points_in(problem, 2)
    exact = values_of(problem, points, 2.0)
    assert turned(problem, named(problem, "temperature_offset")[0], 5) == pytest.approx(exact + 5)
    assert turned(problem, named(problem, "time_offset")[0], 0.5) == pytest.approx(values_of(problem, points, 2.5))
    (scale,) = named(problem, "value_scale", among=slips)
    assert (scale.factor(9), turned(problem, scale, 9)) == (10, pytest.approx(10 * exact))


def test_a_rotation_is_counter_clockwise():
    problem, angle = tube(flux_cos=[0, FLUX], flux_sin=[0, FLUX]), 0.3
    cos, sin = math.cos(angle), math.sin(angle)
    expected = tube(flux_cos=[0, FLUX * (cos - sin)], flux_sin=[0, FLUX * (cos + sin)])
    assert turned(problem, named(problem, "rotation")[0], angle) == pytest.approx(
        values_of(expected, points_in(problem, 2), 2)
    )


def test_a_rotation_is_about_the_axis():
    # This solution is the point at which it is asked for.
    problem = SimpleNamespace(solution=SimpleNamespace(exact=lambda field, points, t: SimpleNamespace(value=points)))
    where = Where("temperature", np.array([1.0, 2.0, 3.0]), 1.0, None)
    assert _rotated(problem, math.pi / 2, where) == pytest.approx([2, -1, 3])


@pytest.mark.parametrize(("t", "left"), [(1e-4, 1), (1e3, 0)])
def test_a_warmer_start_fades_as_a_warmer_fluid_takes_hold(t, left):
    problem = tube(flux_cos=[0.0], fluid_temperature=300)
    (start,), (fluid,) = named(problem, "initial_temperature"), named(problem, "fluid_temperature", among=slips)
    assert turned(problem, start, 5, t)[-1] == pytest.approx(300 + 5 * left)
    assert turned(problem, fluid, 5, t)[-1] == pytest.approx(305 - 5 * left)
    assert (start.given, start.unit) == (fluid.given, fluid.unit) == (300, SIZE)


def test_what_counts_as_a_large_setting():
    problem, times = tube(**ELASTIC, flux_cos=[1, 1, 1, 1]), [0, 8, 4, np.inf]
    units = {knob.cause: knob.unit for knob in knobs(problem, "temperature", times, SIZE)}
    assert (units["conductivity"], units["fluid_temperature"], units["temperature_offset"]) == (1, SIZE, SIZE)
    assert (units["time_offset"], units["rotation"], units["inner_radius"]) == pytest.approx((2, 1 / 3, 4 / 19))
    assert [knob.unit for knob in named(problem, "time_step", times, among=slips)] == pytest.approx([0.4, 0.4])
    assert named(problem, "fluid_temperature", field="hoop_stress")[0].unit == 1


@pytest.mark.parametrize(
    ("problem", "cause", "given"),
    [
        (tube(fluid_temperature=300), "fluid_temperature", 300),
        (face(temperature=[[0, 10], [1, 20], [2, 30]]), "inner.temperature", 30),
        (shell(initial_temperature=[20, 3]), "initial_temperature", 20),
    ],
)
def test_a_temperature_is_wrong_by_an_amount_beside_the_given_one(problem, cause, given):
    (knob,) = named(problem, cause)
    assert (knob.given, knob.factor(1)) == (given, None)


@pytest.mark.parametrize(
    ("problem", "walls"),
    [
        (tube(), {"inner_radius": "inner", "outer_radius": "outer"}),
        (rod(), {"radius": "outer"}),
        (
            builtin("disc-stepped"),
            {"hub_radius": None, "rings[0].outer_radius": None, "rings[1].outer_radius": "outer"},
        ),
        (builtin("disc-stepped").changed(rings=[]), {"hub_radius": None}),
    ],
)
def test_a_radius_knows_its_wall(problem, walls):
    assert {knob.cause: knob.wall for knob in knobs(problem, "temperature", [2], SIZE) if knob.is_radius} == walls


@pytest.mark.parametrize(("waves", "steps"), [(1, 8), (12, 96), (13, 96)])
def test_a_rotation_is_sought_all_round_and_the_smallest_first(waves, steps):
    starts = named(tube(flux_cos=[0] * waves + [FLUX]), "rotation")[0].starts
    assert sorted(starts) == pytest.approx([2 * math.pi * (k / steps - 0.5) for k in range(steps + 1)])
    assert np.all(np.diff(np.abs(starts)) >= 0)


def test_a_swing_is_sought_from_both_signs():
    (knob,) = named(rod(), "film_swing")
    assert [knob.factor(start) for start in knob.starts] == [1, -1]
    assert named(rod(), "conductivity")[0].starts == ()


@pytest.fixture
def stepped(monkeypatch):
    """The error that the knob of steps of first or second order gives to a solution that is a power of the time."""
    problem = tube()
    by_order = dict(enumerate(named(problem, "time_step", among=slips), 1))

    def error(order, power, setting, t):
        where = Where("temperature", None, t, np.array([t**power if t < np.inf else 1.0]))

        def solution(of, at, time):
            assert (of, at) == (problem, where)
            return np.array([time**power])

        monkeypatch.setattr("verify.diagnose.knobs._at", solution)
        return (by_order[order].values(setting, where) - where.exact)[0]

    return error


@pytest.mark.parametrize("sign", [1, -1])
def test_steps_of_first_order_give_the_error_of_eulers_method(stepped, sign):
    # Backward Euler turns tⁿ into t·(t + step)·(t + 2·step)…, and a negative step errs as much the other way.
    assert stepped(1, 5, sign * 0.25, 2.0) == pytest.approx(sign * (2 * 2.25 * 2.5 * 2.75 * 3 - 2**5))
    assert stepped(1, 5, 0.0, 2.0) == stepped(1, 5, sign * 0.25, np.inf) == 0


def test_steps_of_second_order_give_an_error_that_goes_as_the_third_derivative(stepped):
    t, step = 3.0, 0.5
    assert stepped(2, 4, step**2 / t, t) == pytest.approx(t * step**2 * 24 * t)
    assert stepped(2, 4, 0.1, np.inf) == 0
