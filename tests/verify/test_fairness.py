"""Correct solvers that share no code with ours do not fail for their habits, and wrong ones still do."""

import numpy as np
import pytest

import verify
from benchmarks.cases import case_from
from benchmarks.others.layers import Chain, Method
from benchmarks.others.trials import habitual_trial

STEEL = {"thickness": 0.1, "conductivity": 20.0, "density": 8000.0, "specific_heat": 500.0}
SLAB = {"problem": "wall", "shape": "slab", "layers": [STEEL], "initial_temperature": 300.0, "times": [200.0]}
SLAB |= {"inner": {"flux": 0.0}, "outer": {"film_coefficient": 500.0, "fluid_temperature": 800.0}}
RADIATING = SLAB | {"layers": [STEEL | {"conductivity": 2.0}], "inner": {"temperature": 900.0}, "times": [np.inf]}
RADIATING["outer"] = {"radiation_coefficient": 4.5e-8, "surroundings_temperature": 300.0}
CLAD = {"problem": "wall", "shape": "cylinder", "inner_radius": 0.0, "times": [np.inf]}
CLAD["layers"] = [{"thickness": 0.004, "conductivity": 3.0, "source": 3e8}, {"thickness": 0.001, "conductivity": 16.0}]
CLAD["outer"] = {"film_coefficient": 3e4, "fluid_temperature": 580.0}
LAYERED = SLAB | {"inner": {"temperature": 900.0}, "times": [1000.0]}
LAYERED["layers"] = [STEEL | {"thickness": 0.021}, STEEL | {"thickness": 0.079, "conductivity": 1.0}]


def even(cells):
    return np.linspace(0, 0.1, cells + 1)


def solved(keys, faces=even, counts=(10, 20, 40), **method):
    levels = []
    for cells in counts:
        chain = Chain(keys, Method(**{"scheme": "differences"} | method), [faces(cells)])
        (t,) = keys["times"]
        values = chain.steady() if np.isinf(t) else chain.transient(t, 8 * cells)
        levels.append((chain.places[chain.is_shown], values[chain.is_shown]))
    return levels


def changed(keys, layer, **constants):
    return keys | {"layers": [one | constants if k == layer else one for k, one in enumerate(keys["layers"])]}


def outcome(keys, levels, **options):
    """The verdict, and all that is said with it."""
    try:
        return "pass", verify.assert_order(case_from(keys, "case"), levels, order=2, **options).reason
    except AssertionError as error:
        return str(error).partition(":")[0], str(error)
    except verify.InputError as error:
        return "refused", str(error)


@pytest.mark.parametrize("scheme", ["differences", "volumes"])
@pytest.mark.parametrize("start", [0.1, 0.05, 0.0])
def test_a_mirrored_slab_neither_fails_nor_passes_until_its_orientation_is_given(scheme, start):
    levels = [(start - x, values) for x, values in solved(SLAB, scheme=scheme)]
    verdict, said = outcome(SLAB, levels)
    assert (verdict, "--orientation -x,y,z" in said, "swapped faces" in said) == ("inconclusive", True, True)
    assert outcome(SLAB, levels, orientation="-x,y,z")[0] == "pass"
    assert outcome(SLAB, levels, orientation="x,y,z")[0] == "fail"


def test_a_wrong_constant_still_fails_without_an_orientation():
    verdict, said = outcome(SLAB, solved(changed(SLAB, 0, conductivity=22.0)))
    assert (verdict, "--orientation" in said) == ("fail", False)


def test_a_box_with_its_axes_in_another_order():
    """The values are the exact ones, with an error of second order."""
    keys = {"problem": "block", "shape": "box", "lengths": [0.1, 0.1, 0.2], "times": [200.0], **STEEL}
    keys |= {"film_coefficients": [[0, 500], [0, 900], [50, 200]], "fluid_temperature": 800, "initial_temperature": 300}
    del keys["thickness"]
    block, levels = case_from(keys, "case").problem.constants, []
    for cells in (4, 8, 16):
        x, y, z = np.reshape(np.meshgrid(even(cells), even(cells), 2 * even(cells)), (3, -1))
        levels.append((np.c_[x, z, y], block.temperature(x, y, z, 200.0) + 9 / cells**2))
    assert "--orientation x,z,y" in outcome(keys, levels)[1]
    assert outcome(keys, levels, orientation="X, Z, +y")[0] == "pass"


@pytest.mark.parametrize("text", ["x,x,z", "x", "a,b,c", "x,y,z,x", "--x,y,z", ""])
def test_a_bad_orientation_is_refused(text):
    assert "each axis once" in outcome(SLAB, solved(SLAB), orientation=text)[1]


def test_exact_values_follow_the_orientation(cli, tmp_path):
    (tmp_path / "points.csv").write_text("x\n0\n0.1\n")
    lines = cli("exact", "nafems-t2", "--points", "points.csv", "--orientation", "-x,y,z").stdout.splitlines()
    assert [float(line.split(",")[2]) for line in lines[1:]] == pytest.approx([927.0076, 1000])


@pytest.mark.parametrize("method", [{"tolerance": 2.0}, {"penalty": 1e4}, {"precision": np.float32}])
def test_a_solver_that_is_exact_at_its_nodes_does_not_fail_on_its_own_precision(method):
    verdict, said = outcome(RADIATING, solved(RADIATING, **method))
    assert verdict == "pass" or (verdict, "iteration tolerance" in said) == ("inconclusive", True)
    assert "conductivity" not in said


@pytest.mark.parametrize(("error", "verdict"), [(0.9e-6, "pass"), (1.1e-6, "inconclusive"), (1e-4, "fail")])
def test_how_large_a_constant_error_may_be(error, verdict):
    levels = [(x, 300 + (values - 300) * (1 + error)) for x, values in solved(RADIATING)]
    assert outcome(RADIATING, levels)[0] == verdict


@pytest.mark.parametrize("scheme", ["differences", "volumes"])
def test_a_layer_that_keeps_its_cells_is_named_but_excuses_no_larger_error(scheme):
    def faces(cells):
        return np.r_[np.linspace(0, 0.004, cells + 1), 0.0045, 0.005]

    verdict, said = outcome(CLAD, solved(CLAD, faces, (40, 80, 160), scheme=scheme))
    assert (verdict, "the cells from r = 0.004" in said, "keep their size" in said) == ("inconclusive", True, True)
    assert outcome(CLAD, solved(changed(CLAD, 1, conductivity=14.0), faces, scheme=scheme))[0] == "fail"


def test_a_graded_grid_whose_largest_cell_hardly_shrinks():
    verdict, said = outcome(SLAB, solved(SLAB, lambda n: 0.1 * (1.1 ** np.arange(n + 1) - 1) / (1.1**n - 1)))
    assert (verdict, "shrink by a factor 1." in said) == ("inconclusive", True)


def test_scattered_points_that_are_refined_in_one_part_only():
    rng, slab, levels = np.random.default_rng(0), case_from(SLAB, "case").problem.constants, []
    for count in (900, 3600, 14400):
        x = np.r_[0, 0.1, rng.uniform(0, 0.05, count), rng.uniform(0.05, 0.1, 900)]
        levels.append((np.c_[x, rng.uniform(0, 0.04, x.size)], slab.temperature(x, t=200.0) + 0.03))
    verdict, said = outcome(SLAB, levels)
    assert (verdict, "the cells near x = 0.0" in said) == ("inconclusive", True)


@pytest.mark.parametrize(("thickness", "verdict"), [(0.021, "inconclusive"), (0.02, "fail")])
@pytest.mark.parametrize("scheme", ["differences", "volumes"])
def test_a_low_order_is_excused_only_if_the_grid_crosses_the_interface(thickness, verdict, scheme):
    keys = changed(changed(LAYERED, 0, thickness=thickness), 1, thickness=0.1 - thickness)
    levels = [(x, values + 40 / x.size) for x, values in solved(keys, counts=(40, 80, 160), scheme=scheme)]
    found, said = outcome(keys, levels)
    assert (found, "across the interface at x = 0.021" in said) == (verdict, verdict != "fail")


def test_a_result_that_blows_up_is_called_unstable():
    *coarser, (x, values) = solved(SLAB)
    verdict, said = outcome(SLAB, [*coarser, (x, values + 1e9 * (-1) ** np.arange(x.size))])
    assert (verdict, "unstable" in said) == ("fail", True)


def test_a_case_with_no_rise_does_not_pass():
    keys = RADIATING | {"inner": {"temperature": 300.0}}
    verdict, said = outcome(keys, solved(keys))
    assert (verdict, "rise is zero" in said) == ("inconclusive", True)


@pytest.mark.parametrize("seed", range(12))
def test_seeded_series_of_walls_and_blocks(seed):
    assert habitual_trial(seed).verdict in ("pass", "inconclusive")
