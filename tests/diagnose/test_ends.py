import numpy as np
import pytest

from tests.diagnose.made import ELASTIC, FLUX, INNER, OUTER, plate, points_in, tube, values_of
from verify.diagnose.ends import other_ends
from verify.diagnose.knobs import Where

FREE = "ends that are free to bow"
STRAIGHT = "a tube that is held straight"
FIXED = "fixed ends (plane strain)"
PLANE_STRESS = "plane stress, with no axial stress at all"
OPEN = "open ends, on which the pressure does not pull"


def stressed(**changes):
    return tube(**ELASTIC | {"flux_cos": [FLUX, FLUX], "fluid_temperature": 300.0} | changes)


POINTS = points_in(stressed(), 2)


def stress(problem, field):
    return values_of(problem, POINTS, 2.0, field)


def turned(problem, switch, field, setting=0.0):
    (knob,) = (knob for knob in other_ends(problem, field, 1.0) if knob.switch == switch)
    return knob.values(setting, Where(field, POINTS, 2.0, stress(problem, field)))


@pytest.mark.parametrize(
    ("changes", "switches"),
    [
        ({}, [STRAIGHT, FIXED, PLANE_STRESS]),
        ({"ends": "straight", "inner_pressure": 1e7}, [FREE, FIXED, PLANE_STRESS, OPEN]),
        ({"ends": "fixed", "stress_free_temperature": 0.0, "inner_pressure": 1e7}, [FREE, STRAIGHT, PLANE_STRESS]),
    ],
)
def test_all_other_ends_are_tried(changes, switches):
    found = other_ends(stressed(**changes), "axial_stress", 1.0)
    assert [(knob.cause, knob.switch) for knob in found] == [("ends", switch) for switch in switches]


def test_ends_matter_only_to_the_stresses_of_a_tube():
    assert other_ends(stressed(), "temperature", 1.0) == []
    assert other_ends(plate(), "axial_stress", 1.0) == []


@pytest.mark.parametrize("field", ["radial_stress", "hoop_stress", "axial_stress", "shear_stress", "von_mises_stress"])
def test_other_ends_give_their_own_stress_and_the_setting_scales_it(field):
    assert turned(stressed(), STRAIGHT, field, 0.5) == pytest.approx(
        1.5 * stress(stressed(ends="straight"), field), abs=1e-3
    )


def test_the_setting_of_fixed_ends_is_their_temperature_above_the_fluid():
    fixed = stressed(ends="fixed", stress_free_temperature=20.0)
    assert turned(stressed(), FIXED, "axial_stress", -280) == pytest.approx(stress(fixed, "axial_stress"))


@pytest.mark.parametrize(("expansion", "degrees"), [(1.2e-5, 1e8 * 0.7 / 2.4e6), (-1e-5, 1e8 * 0.7 / 2e6), (0, 1e8)])
def test_a_large_setting_of_fixed_ends_causes_a_stress_of_the_size_of_the_field(expansion, degrees):
    knob = other_ends(stressed(thermal_expansion=expansion), "axial_stress", 1e8)[1]
    assert (knob.unit, knob.given) == (pytest.approx(degrees), 300)


def test_plane_stress_has_no_axial_stress_and_no_factor_of_poisson():
    assert turned(stressed(), PLANE_STRESS, "axial_stress") == pytest.approx(0)
    assert turned(stressed(), PLANE_STRESS, "hoop_stress") == pytest.approx(0.7 * stress(stressed(), "hoop_stress"))


def test_open_ends_lack_the_pull_of_the_pressure():
    problem = stressed(inner_pressure=1e7)
    pull = 1e7 * np.pi * INNER**2 / (np.pi * (OUTER**2 - INNER**2))
    assert stress(problem, "axial_stress") - turned(problem, OPEN, "axial_stress") == pytest.approx(pull)
