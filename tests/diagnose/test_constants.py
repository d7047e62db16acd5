"""The search for a wrong constant: first as a whole, and then each of its decisions from both sides."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from tests.diagnose.made import ELASTIC, FLUX, INNER, OUTER, made_series, mesh_error, tube
from verify.diagnose.constants import (
    Mistake,
    _best,
    _credible,
    _fit,
    _Guess,
    _is_possible,
    _search,
    _smooth_basis,
    _start,
    fitting_mistakes,
)
from verify.diagnose.evidence import Evidence
from verify.diagnose.knobs import Knob
from verify.judge.norms import Traits


def found(*series):
    """The factor of each cause that fits, or else its setting; the likeliest first."""
    fits = fitting_mistakes(series, Evidence(series))
    return [(fit.knob.cause, fit.knob.factor(fit.setting) or fit.setting) for fit in fits]


@pytest.mark.parametrize(
    ("changes", "cause", "factor"),
    [
        ({"conductivity": 41.2}, "conductivity", 1.03),
        ({"conductivity": 4e4}, "conductivity", 1000),
        ({"flux_cos": [-FLUX]}, "flux_scale", -1),
    ],
)
def test_a_wrong_constant_is_found_with_its_factor(changes, cause, factor):
    assert found(made_series(tube(), mesh_error, actual=tube(**changes)))[0] == (cause, pytest.approx(factor, rel=1e-3))


def test_a_unit_scales_the_whole_temperature_and_not_only_its_rise():
    millikelvin = tube(fluid_temperature=3e5, flux_cos=[1000 * FLUX])
    series = made_series(tube(fluid_temperature=300), mesh_error, actual=millikelvin)
    assert found(series)[0] == ("value_scale", pytest.approx(1000))


def test_several_times_tell_apart_what_one_cannot():
    steady, early = (made_series(tube(), mesh_error, t, actual=tube(film_coefficient=9000)) for t in (np.inf, 1.0))
    assert {"film_coefficient", "temperature_offset"} <= dict(found(steady)).keys()
    assert found(steady, early) == [("film_coefficient", pytest.approx(9 / 8, rel=1e-3))]


def test_other_ends_are_found():
    free, fixed = tube(**ELASTIC), tube(**ELASTIC, ends="fixed", stress_free_temperature=20.0)
    assert found(made_series(free, mesh_error, actual=fixed, field="axial_stress")) == [
        ("ends", pytest.approx(20, rel=1e-3))
    ]


def test_an_offset_is_found_where_the_exact_rise_is_zero():
    assert dict(found(made_series(tube(flux_cos=[0.0]), lambda x, h: 2)))["temperature_offset"] == pytest.approx(2)


def test_nothing_is_found_for_an_error_of_another_shape_or_one_that_falls():
    assert found(made_series(tube(), lambda x, h: np.cos(9 * x))) == []
    assert found(made_series(tube(), lambda x, h: h)) == []


def test_nothing_is_found_if_no_knob_has_a_say(monkeypatch):
    series = made_series(tube(), lambda x, h: 1)
    monkeypatch.setattr(Knob, "values", lambda knob, setting, where: where.exact)
    assert found(series) == []


def one_point(error):
    """The evidence of a single point, whose exact value is zero. It records the settings that are tried."""
    tried = []

    def residual(knob, setting):
        tried.append(setting)
        return np.array([error - knob.turned(setting, None)])

    return SimpleNamespace(errors=np.array([error]), limit=np.eye(1), residual=residual, tried=tried)


def knob(effect=None, cause="constant", **members):
    return Knob(cause, lambda setting, where: effect(setting), **members)


@pytest.mark.parametrize(
    ("error", "least"),
    [
        (1.0, 1e-3),  # 1e-5 of the field, which is 100
        (1e-3, 1e-4),  # a tenth of the error
        (1e-7, 1e-6),  # 1e-8 of the field
    ],
)
def test_a_knob_has_a_say_only_if_a_large_setting_moves_the_solution(error, least):
    def start(effect):
        return _start(one_point(error), knob(lambda setting: setting * effect / 50, unit=50), 100)

    assert start(0.98 * least) is None
    assert start(1.02 * least) == (0, pytest.approx([error]), pytest.approx([1.02 * least / 50], rel=1e-3))


@pytest.mark.parametrize("side", [1, -1])
def test_a_knob_on_the_edge_of_its_range_is_probed_a_little_way_inwards(side):
    edge = knob(lambda setting: 3 * setting if 0 <= side * setting < 1e-7 else np.nan, unit=1e-3)
    assert _start(one_point(1.0), edge, 1).slope == pytest.approx([3], rel=1e-6)


def test_a_knob_that_cannot_be_turned_has_no_say():
    assert _start(one_point(1.0), knob(lambda setting: np.nan), 1) is None


@pytest.mark.parametrize(
    ("members", "left", "is_tried"),
    [
        ({"kind": "reversed"}, 0.5, True),
        ({"kind": "reversed"}, 0.51, False),
        ({"starts": (0.25,)}, 2, True),
        ({"starts": (0.25,)}, 2.01, False),
        ({"switch": "another model"}, 100, True),
    ],
)
def test_a_far_start_must_not_leave_too_much_of_the_error(members, left, is_tried):
    first = members.get("starts", [0])[0]
    start = _start(one_point(4.0), knob(lambda setting: 4 * (1 - left) + setting - first, **members), 1)
    assert start == ((first, pytest.approx([4 * left]), pytest.approx([1])) if is_tried else None)


@pytest.mark.parametrize(("better", "chosen"), [(0, 1.0), (0.9e-6, 1.0), (1.1e-6, 2.0)])
def test_of_starts_that_are_as_good_the_first_is_taken(better, chosen):
    misfits = {0: 4.0, 1: 3.0, 2: 3 * (1 - better)}
    turned = knob(lambda setting: 4 - misfits[round(setting)] + setting - round(setting), starts=(0.0, 1.0, 2.0))
    assert _start(one_point(4.0), turned, 1).setting == chosen


def test_a_start_that_fits_exactly_is_taken():
    assert _start(one_point(4.0), knob(lambda setting: setting, starts=(0.0, 4.0)), 1).setting == 4


def search(effect, error, slope=1.0, **members):
    """The best setting, and all that were tried on the way from zero."""
    evidence = one_point(error)
    best = _search(evidence, knob(effect, **members), _Guess(0.0, evidence.errors, np.array([slope])))
    return best.setting, evidence.tried


def test_the_search_settles_on_the_setting_of_a_curved_response():
    assert search(math.expm1, 2.0, kind="ratio")[0] == pytest.approx(math.log(3), abs=1e-10)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("kind", "steps"), [("ratio", [3, 6, 7]), ("reversed", [3, 6, 7]), ("linear", [7]), ("offset", [7])]
)
def test_only_the_steps_of_a_logarithm_are_kept_short(kind, steps, sign):
    assert search(lambda setting: 2 * setting, sign * 14.0, 2.0, kind=kind, unit=2)[1] == [sign * s for s in steps]


def test_the_search_gives_up_after_twenty_steps():
    assert search(lambda setting: setting, 100.0, kind="ratio")[0] == 20 * 1.5


@pytest.mark.parametrize("left", [12.1, np.nan])
def test_a_step_that_more_than_doubles_the_error_is_tried_again_at_a_third(left):
    assert search(lambda setting: 6 - left if setting == 6 else setting, 6.0)[1][:2] == [6, 2]


def test_a_step_that_only_doubles_the_error_is_kept():
    # The error is then 12, and the secant through both settings points to −6.
    assert search(lambda setting: -setting, 6.0)[1] == [6, -6]


@pytest.mark.parametrize(("error", "is_taken"), [(2.1e-9, True), (1.9e-9, False)])
def test_a_step_within_round_off_is_not_taken(error, is_taken):
    assert bool(search(lambda setting: setting, error, unit=2000)[1]) == is_taken


@pytest.mark.parametrize(("share", "is_taken"), [(0.0101, True), (0.0099, False)])
def test_a_step_that_gains_less_than_a_hundredth_is_not_taken(share, is_taken):
    # The knob moves the first of two points only.
    errors, slope = 5 * np.array([share, 1]), np.array([3.0, 0])
    evidence = SimpleNamespace(limit=np.eye(2), residual=lambda knob, setting: errors - setting * slope)
    assert _search(evidence, knob(), _Guess(0.0, errors, slope)).setting == pytest.approx(5 * share / 3 * is_taken)


def test_the_search_stops_where_the_knob_has_no_effect():
    assert search(lambda setting: 0, 1.0, 0.0) == (0, [])


@pytest.mark.parametrize(("strength", "seen"), [(1.05e-3, 3), (0.95e-3, 0)])
def test_only_what_the_knobs_could_cause_counts_as_smooth(strength, seen):
    even, odd, other = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1]])
    smooth = _smooth_basis([100 * (even + strength * odd), even - strength * odd])
    assert np.linalg.norm(smooth @ (4 * even + 3 * odd + 7 * other)) == pytest.approx(math.hypot(4, seen))


def fit(smooth=0.0, rough=0.0, *, mesh=(0.0, 0.0), floor=0.0, earlier=100.0, setting=0.0, slope=0.0):
    """The fit of a mistake that leaves a smooth and a rough part of an error of 100, on two points.

    The vector of errors holds the earlier extrapolation, the limit and the mesh error, one after the other.
    """
    rows = np.eye(6).reshape(3, 2, 6)
    evidence = SimpleNamespace(
        earlier=rows[0],
        limit=rows[1],
        correction=rows[2],
        errors=np.array([earlier, earlier, 100, 100, 0, 0]),
        floor=floor,
        decay=lambda earlier, later: math.log2(earlier / later),
    )
    left = [earlier - 100, earlier - 100, smooth + rough, smooth - rough, mesh[0] + mesh[1], mesh[0] - mesh[1]]
    return _fit(evidence, knob(unit=2), _Guess(setting, np.array(left), np.full(6, slope)), np.full((1, 2), 0.5))


@pytest.mark.parametrize(
    ("part", "most", "given"),
    [
        ("smooth", 1, {}),
        ("smooth", 3, {"floor": 2}),
        ("smooth", 7, {"mesh": (6, 8)}),
        ("rough", 1, {}),
        ("rough", 16, {"mesh": (6, 8)}),
        ("smooth", 40, {"mesh": (100, 0)}),
        ("rough", 40, {"mesh": (100, 0)}),
    ],
)
def test_a_mistake_must_explain_the_error(part, most, given):
    assert fit(**{part: most}, **given) is not None
    assert fit(**{part: 1.01 * most}, **given) is None


def test_a_fit_states_its_smooth_misfit_and_its_decay():
    mistake = fit(0.3, 0.4, earlier=400, setting=7)
    assert (mistake.knob.cause, mistake.setting, mistake.misfit, mistake.decay) == (
        "constant",
        7,
        pytest.approx(0.3),
        2,
    )


@pytest.mark.parametrize(
    ("given", "doubt"),
    [
        ({"mesh": (6, 8)}, 0.9),
        ({"floor": 6}, 2),
        ({"setting": -100, "slope": 5}, 0.05),
        ({"setting": 1e6, "slope": 5}, 1),
    ],
)
def test_the_doubt_of_a_fit(given, doubt):
    assert fit(**given).doubt == pytest.approx(doubt)


def mistake(cause="constant", setting=0.1, *, misfit=1.0, doubt=0.0, decay=0.0, **members):
    return Mistake(knob(cause=cause, **members), setting, misfit, doubt, decay)


def scaled(cause, factor, kind="linear", **members):
    return mistake(cause, factor - 1 if kind == "linear" else math.log(abs(factor)), kind=kind, **members)


@pytest.fixture(scope="module")
def series():
    return made_series(tube(), mesh_error)


@pytest.mark.parametrize(
    ("cause", "decays", "beyond"),
    [("constant", [-0.45, 0.45], [-0.46, 0.46, -np.inf]), ("time_step", [-0.44, 1.54], [-0.45, 1.55])],
)
def test_a_constant_must_stay_and_a_time_step_must_fall_more_slowly_than_expected(series, cause, decays, beyond):
    fits = [mistake(cause, decay=decay) for decay in decays + beyond]
    assert [fit.decay for fit in _credible(fits, series)] == decays


@pytest.mark.parametrize(
    ("step", "rival", "is_kept"),
    [
        (mistake("time_step", decay=1, misfit=1.6), mistake(decay=1), False),
        (mistake("time_step", decay=1, misfit=1.5), mistake(decay=1), True),
        (mistake("time_step", decay=0.45, misfit=9), mistake(decay=1), True),
        (mistake("time_step", decay=1, misfit=9), mistake(decay=0.45), True),
        (mistake("time_step", decay=1, misfit=9), mistake("time_step", decay=1), True),
    ],
)
def test_a_falling_time_step_gives_way_to_a_falling_constant_that_fits_clearly_better(series, step, rival, is_kept):
    assert (step in _credible([step, rival], series)) == is_kept


def test_an_impossible_fit_is_not_credible(series):
    assert _credible([scaled("outer_radius", 2, wall="outer")], series) == []


@pytest.mark.parametrize(
    ("possible", "impossible"),
    [
        (mistake("ends", 0.0099, switch="free"), mistake("ends", 0.01, switch="free")),
        (mistake("ends", 300, switch="fixed", given=0.0), mistake("ends", -0.0101, switch="free")),
        (scaled("film", -1.049, "reversed"), scaled("film", -1.051, "reversed")),
        (scaled("film", -0.951, "reversed"), scaled("film", -0.949, "reversed")),
        (scaled("film", 0.99e7, "ratio"), scaled("film", 1.01e7, "ratio")),
        (scaled("film", 1.01e-7, "ratio"), scaled("film", 0.99e-7, "ratio")),
        (scaled("flux", -1e9), scaled("value_scale", 0)),
        (mistake("temperature_offset", 1e9), scaled("value_scale", 1)),
        (scaled("value_scale", 1e12), scaled("value_scale", 1e13)),
        (scaled("value_scale", -10), scaled("value_scale", 3)),
    ],
)
def test_a_mistake_must_be_possible(series, possible, impossible):
    assert _is_possible(possible, series)
    assert not _is_possible(impossible, series)


@pytest.mark.parametrize("unit", [10, 1e-3, 1e6, 6894.757, 1 / 6894757, 1.8])
def test_a_scale_of_the_values_must_be_near_a_unit(series, unit):
    misses = [-0.051, -0.049, 0.049, 0.051]
    possible = [_is_possible(scaled("value_scale", unit * math.exp(miss)), series) for miss in misses]
    assert possible == [False, True, True, False]


@pytest.mark.parametrize(("wall", "place", "gap"), [("inner", INNER, 1e-4), ("outer", OUTER, -2e-4)])
@pytest.mark.parametrize("has_cells", [False, True])
def test_a_wall_may_move_by_a_quarter_of_its_distance_from_the_points(wall, place, gap, has_cells):
    domain = tube().domain
    finest = SimpleNamespace(points=domain.points(np.array([place + gap, 0.017])), traits=Traits(has_cells=has_cells))
    series = SimpleNamespace(problem=tube(), fields=[None, None, finest])
    play = domain.slack + (0 if has_cells else abs(gap) / 4)
    for way in (1, -1):
        assert _is_possible(scaled("radius", 1 + way * 0.999 * play / place, "ratio", wall=wall), series)
        assert not _is_possible(scaled("radius", 1 + way * 1.001 * play / place, "ratio", wall=wall), series)


def best(*fits):
    return [fit.knob.cause for fit in _best(fits)]


def test_fits_tie_within_half_again_and_the_doubt_of_the_best():
    fits = [mistake("far", misfit=4.01, doubt=9), mistake("near", misfit=4), mistake("best", misfit=2, doubt=1)]
    assert best(*fits) == ["best", "near"]


@pytest.mark.parametrize(("misfit", "order"), [(2.19, ["likely", "best"]), (2.21, ["best", "likely"])])
def test_causes_with_the_very_same_effect_keep_their_order(misfit, order):
    assert best(mistake("likely", misfit=misfit), mistake("best", misfit=2, doubt=1)) == order


@pytest.mark.parametrize(
    ("slip", "chance"),
    [
        (mistake("ends", switch="free"), mistake("ends")),
        (scaled("flux", -1.019), scaled("flux", -1.021)),
        (scaled("film", -0.981, "reversed"), scaled("film", -0.979, "reversed")),
        (scaled("flux", 0.019), scaled("flux", 0.021)),
        (scaled("flux", -0.019), scaled("flux", -0.021)),
        (scaled("flux", 0), mistake("film", -1, kind="ratio")),
        (mistake("temperature_offset", 273.65), mistake("temperature_offset", 273.75)),
        (mistake("temperature_offset", -272.65), mistake("temperature_offset", -272.55)),
        (mistake("temperature_offset", 273.15), mistake("fluid_temperature", 273.15)),
    ],
)
def test_a_size_that_a_slip_gives_comes_first(slip, chance):
    other = mistake("other", misfit=0.8)
    assert best(other, slip) == [slip.knob.cause, "other"]
    assert best(other, chance) == ["other", chance.knob.cause]


def test_a_unit_comes_before_all_and_hides_loads_that_are_all_but_zero():
    loads = [scaled("tiny", 1.9e-4), scaled("small", -2.1e-4), mistake("offset")]
    assert best(*loads) == ["tiny", "small", "offset"]
    assert best(*loads, scaled("value_scale", 1e-6, misfit=1.4)) == ["value_scale", "small", "offset"]


def test_each_cause_is_listed_once_with_its_best_fit():
    worse, better = mistake("flux_cos", misfit=1.4), mistake("flux_cos")
    assert _best([worse, better]) == [better]
