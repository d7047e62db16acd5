import math
from dataclasses import replace

import numpy as np
import pytest

from tests.diagnose.made import ELASTIC, INNER, OUTER, made_series, mesh_error, points_in, rms, tube, values_of
from verify.diagnose.causes import describe, order_loss, wide_cells
from verify.diagnose.constants import Mistake
from verify.diagnose.knobs import Knob
from verify.judge.norms import Traits
from verify.problems.models import AXISYMMETRIC, LINE, PLANE
from verify.result import Cause


def mistake(cause, setting, decay=0.0, **members):
    return Mistake(Knob(cause, None, **members), setting, 0.0, 0.0, decay)


def scaled(cause, factor, **members):
    return mistake(cause, factor - 1, kind="linear", **members)


@pytest.mark.parametrize(
    ("fit", "words"),
    [
        (scaled("film_coefficient", 1.03, path=("film_coefficient",)), "for a film coefficient 3.0 % higher"),
        (scaled("inner_radius", 0.9975), "for an inner radius 0.25 % lower"),
        (scaled("density", 1.00996), "for a density 1.0 % higher"),
        (scaled("density", 1.00994), "for a density 0.99 % higher"),
        (scaled("flux_scale", 1.499), "for a flux 49.9 % higher"),
        (scaled("flux_scale", 1.5), "for a flux 1.5 times as large"),
        (scaled("flux_scale", 0.501), "for a flux 49.9 % lower"),
        (scaled("flux_scale", 1 / 3), "for a flux 0.3333 times as large"),
        (scaled("flux_scale", -1), "for a reversed flux"),
        (scaled("flux_scale", 0), "with flux left out"),
        (scaled("outer.flux_cos[1]", 2, path=("outer", "flux_cos", 1)), "for an outer.flux_cos[1] 2 times as large"),
        (scaled("layers[0].density", 2, path=("layers", 0, "density")), "for layers[0].density 2 times as large"),
        (
            scaled("flux_sin", 2, path=("flux_sin", 3), is_harmonic=True),
            "for the harmonic flux_sin[3] 2 times as large",
        ),
        (scaled("flux_sin", 0, path=("flux_sin", 3), is_harmonic=True), "with flux_sin[3] left out"),
    ],
)
def test_a_factor_in_words(fit, words):
    explanation = f"These results converge to the solution {words}."
    assert describe(fit, [], True) == Cause(cause=fit.knob.cause, explanation=explanation, factor=1 + fit.setting)


@pytest.mark.parametrize(
    ("fit", "words", "factor"),
    [
        (mistake("temperature_offset", 0.5), "the exact temperature plus 0.5", None),
        (
            mistake("temperature_offset", -273.15),
            "the exact temperature minus 273.15, so kelvin and Celsius are mixed",
            None,
        ),
        (mistake("time_offset", 0.25), "the solution at a time 0.25 later", None),
        (mistake("time_offset", -2), "the solution at a time 2 earlier", None),
        (mistake("rotation", -math.pi / 2), "the solution turned by -90° counter-clockwise", None),
        (mistake("fluid_temperature", 50, given=200), "the solution for a fluid temperature 50 higher", 1.25),
        (mistake("initial_temperature", -5, given=0), "the solution for an initial temperature 5 lower", None),
    ],
)
def test_an_offset_in_words(fit, words, factor):
    explanation = f"These results converge to {words}."
    expected = Cause(cause=fit.knob.cause, explanation=explanation, factor=factor, offset=fit.setting)
    assert describe(fit, [], True) == expected


@pytest.mark.parametrize(
    ("fit", "explanation"),
    [
        (mistake("ends", 1e-3, switch="free ends"), "These results converge to the solution for free ends."),
        (
            mistake("ends", -280, switch="fixed ends", given=300),
            "These results converge to the solution for fixed ends, free of stress at T = 20.",
        ),
        (mistake("time_step", 1, 0.45), "The error is that of a time step that is not refined with the mesh."),
        (
            mistake("time_step", 1, 0.46),
            "The error falls at order 0.5, and looks like that of a time step that is refined too slowly. "
            "An error in space can look the same, and would stay with shorter steps.",
        ),
    ],
)
def test_another_model_and_a_time_step_have_no_size(fit, explanation):
    assert describe(fit, [], True) == Cause(cause=fit.knob.cause, explanation=explanation)


def test_a_unit_comes_with_the_option_that_mends_it():
    assert describe(scaled("value_scale", 1000), [], True).explanation == (
        "These results converge to the exact values times 1e+03, so their unit differs; try --value-scale 0.001."
    )


@pytest.mark.parametrize("factor", [-1, 1e-3])
def test_beside_a_unit_a_factor_is_not_called_a_sign_or_an_omission(factor):
    assert (
        f"a flux {factor} times as large" in describe(scaled("flux_scale", factor), ["value_scale"], True).explanation
    )


@pytest.mark.parametrize(
    ("cause", "other", "at_one_time", "is_advised"),
    [
        ("density", "time_offset", True, True),
        ("density", "time_step", True, True),
        ("initial_temperature", "density", True, True),
        ("density", "time_offset", False, False),
        ("density", "specific_heat", True, False),
    ],
)
def test_look_alikes_are_named_with_advice_if_more_times_would_help(cause, other, at_one_time, is_advised):
    fit = scaled(cause, 2)
    described = describe(fit, [other, "source"], at_one_time)
    alike = f"These data cannot tell that apart from an error in {other} or source."
    advice = ["Results at several times may, with --time all."] if is_advised else []
    assert described.explanation == " ".join([describe(fit, [], True).explanation, alike, *advice])
    assert described.indistinguishable_from == (other, "source")


HANGING = "the hanging nodes in the mesh are not constrained rightly"
STRAIGHT = "the cells on the round walls have straight sides, in the solver or only in its output"
MAY_BE_STRAIGHT = "quadratic cells with straight sides on a curved wall"
LUMPED = "lumped loads or too low a quadrature"
HALF_A_CELL = "a boundary condition or load applied half a cell off"
SKEWED = "non-orthogonal cells with no correction"
EULER = "the error of first-order time steps dominating"
STEPS = "the error of time steps dominating"
SINGULAR = "a singular source or mesh"


def reasons(series, order):
    cause = order_loss(series, order)
    limit = "in time" if series.refinement == "time" else "to the right answer"
    start = f"These results converge {limit}, but at about order {order:.1f}. Usual reasons: "
    assert (cause.cause, cause.explanation[: len(start)], cause.explanation[-1]) == ("order_loss", start, ".")
    return cause.explanation[len(start) : -1].split("; ")


def with_finest(series, **known):
    series.fields[-1] = replace(series.fields[-1], **known)
    return series


@pytest.mark.parametrize(
    ("order", "t", "expected", "known", "usual"),
    [
        (1.44, np.inf, 2, {}, [HALF_A_CELL, SKEWED]),
        (1.45, np.inf, 2, {}, [SINGULAR]),
        (1, np.inf, 2, {"model": LINE}, [HALF_A_CELL]),
        (1, np.inf, 2, {"traits": Traits(nodal=True, hanging_nodes=True)}, [HANGING, HALF_A_CELL]),
        (1.39, 1, 2, {"model": LINE}, [EULER, HALF_A_CELL]),
        (1.4, 1, 2, {"model": LINE}, [HALF_A_CELL, STEPS]),
        (1.69, np.inf, 3, {}, [SINGULAR]),
        (1.71, np.inf, 3, {}, [MAY_BE_STRAIGHT, LUMPED]),
        (2.29, np.inf, 3, {"traits": Traits(straight_sides=False)}, [LUMPED]),
        (2.31, np.inf, 3, {}, [SINGULAR]),
        (2, np.inf, 3, {"traits": Traits(straight_sides=True)}, [STRAIGHT, LUMPED]),
        (1.5, np.inf, 2, {"traits": Traits(straight_sides=True)}, [SINGULAR]),
    ],
)
def test_the_reasons_for_a_lost_order_fit_the_order_and_the_files(order, t, expected, known, usual):
    assert reasons(with_finest(made_series(tube(), mesh_error, t, expected=expected), **known), order) == usual


def test_second_order_in_a_stress_is_not_put_down_to_the_loads():
    assert reasons(made_series(tube(**ELASTIC), mesh_error, field="hoop_stress", expected=3), 2) == [SINGULAR]


@pytest.mark.parametrize("refinement", ["time", "combined"])
def test_a_lost_order_in_time_has_reasons_of_its_own(refinement):
    series = replace(made_series(tube(), mesh_error, 1.0), refinement=refinement)
    assert reasons(series, 1) == ["a first-order or undamped start, or loads taken at the wrong time within a step"]


def refined(series, finest=1e-3, **ratios):
    """The series with these ratios of refinement by direction, and this size of the finest cells in all of them."""
    spacings = [{name: finest * ratio**level for name, ratio in ratios.items()} for level in (2, 1, 0)]
    series.fields = [replace(field, spacing=spacing) for field, spacing in zip(series.fields, spacings, strict=True)]
    return series


@pytest.mark.parametrize(
    ("ratios", "reason"),
    [
        ({"r": 2, "phi": 1.009}, "the direction phi was never refined"),
        ({"r": 2, "phi": 1.011}, SINGULAR),
        ({"r": 1, "z": 2}, "the direction r was never refined"),
        ({"r": 2, "z": 1}, SINGULAR),
    ],
)
def test_a_direction_that_matters_and_was_never_refined_is_a_reason(ratios, reason):
    assert reasons(refined(made_series(tube(), mesh_error), **ratios), 1.5) == [reason]


def wedge(share, model=PLANE, phi=1, has_cells=True, straight_sides=None):
    """Cells of 5°, with an error that is this share of the most that their straight sides could cause."""
    angle = math.radians(5)
    most = angle**2 / 8 * (1 + OUTER / (OUTER - INNER)) * rms(values_of(tube(), points_in(tube(), 16)))
    series = made_series(tube(), lambda x, h: share * most if h < 0.1 else 9)
    series = refined(series, angle * (INNER + OUTER) / 2, r=2, phi=phi)
    traits = Traits(has_cells=has_cells, straight_sides=straight_sides)
    return wide_cells(with_finest(series, model=model, traits=traits))


@pytest.mark.parametrize(("model", "cells"), [(PLANE, "The cells are"), (AXISYMMETRIC, "The wedge is")])
def test_straight_cells_that_were_never_narrowed_are_blamed_for_an_error_of_their_size(model, cells):
    explanation = (
        f"{cells} 5° wide on every level: the direction phi was never refined. Straight sides that wide leave an "
        "error of about this size, which no other refinement removes; narrow them with each level."
    )
    assert wedge(0.99, model) == [Cause(cause="order_loss", explanation=explanation)]
    assert wedge(1.01, model) == []


def test_cells_are_not_blamed_if_they_are_curved_unknown_or_narrowed():
    assert wedge(0.5, straight_sides=True)
    assert not wedge(0.5, straight_sides=False)
    assert not wedge(0.5, has_cells=False)
    assert not wedge(0.5, phi=2)
    assert not wide_cells(made_series(tube(), mesh_error, traits=Traits(has_cells=True)))
