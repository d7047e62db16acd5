"""Expressions keep their value in every language that they are printed in."""

import gc
import math
import pickle
import shutil
import subprocess
import weakref

import numpy as np
import pytest

from analytic.expression import parse
from verify.text.printing import written
from verify.text.terms import Term, tabulated

AT = {"x": 0.7, "y": 1.3}


def random_text(rng, depth):
    if depth == 0:
        return str(rng.choice(["x", "y", "2.5", "3", "(-1.5)", "1e-3"]))
    a, b = random_text(rng, depth - 1), random_text(rng, rng.integers(depth))
    forms = ["({a} + {b})", "({a} - {b})", "({a} * {b})", "({a} / (3 + ({b})**2))", "(-{a})", "({a})**3", "sin({a})"]
    forms += ["((1 + ({a})**2)**cos({b}))", "((2 + cos({a}))**(-2))", "atan2({a}, y)"]
    return str(rng.choice(forms)).format(a=a, b=b)


TEXTS = [random_text(np.random.default_rng(seed), 4) for seed in range(150)]
TERMS = [Term(parse(text, AT, "text").tree).replaced({}) for text in TEXTS]
EXPECTED = pytest.approx([eval(text, vars(math) | AT) for text in TEXTS], rel=1e-9, abs=1e-12)


def test_terms_evaluate_as_python_does_their_text():
    assert [float(term(**AT)) for term in TERMS] == EXPECTED
    assert [float(term(**AT)) for term in pickle.loads(pickle.dumps(TERMS))] == EXPECTED
    assert [eval(str(term), vars(np) | AT) for term in TERMS] == EXPECTED
    assert [eval(written(term.tree, "math"), {"math": math} | AT) for term in TERMS] == EXPECTED


@pytest.mark.parametrize(
    ("language", "command", "start", "line", "end"),
    [
        (
            "c",
            ["cc", "terms.c", "-lm"],
            "#include <math.h>\n#include <stdio.h>\nint main() { double x = 0.7, y = 1.3;",
            'printf("%.17g ", {});',
            "}",
        ),
        (
            "fortran",
            ["gfortran", "terms.f90", "-ffree-line-length-none"],
            "double precision :: x = 0.7d0, y = 1.3d0",
            "print *, {}",
            "end",
        ),
    ],
    ids=["c", "fortran"],
)
def test_compiled_terms_agree(language, command, start, line, end, tmp_path):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    lines = [line.format(written(term.tree, language, enclosed=way)) for way in (False, True) for term in TERMS]
    (tmp_path / command[1]).write_text("\n".join([start, *lines, end, ""]))
    subprocess.run(command, cwd=tmp_path, check=True)
    printed = [*map(float, subprocess.check_output([tmp_path / "a.out"]).split())]
    assert printed[: len(TERMS)] == EXPECTED
    assert printed[len(TERMS) :] == EXPECTED


def test_a_table_is_linear_between_its_points_and_jumps_at_a_repeated_one():
    table, x = tabulated([(0, 1), (2, 5), (2, -1), (4, 0)], Term("x")), np.array([-1, 1, 1.99, 3, 9])
    expected = pytest.approx([1, 3, 4.98, -0.5, 0])
    assert table(x=x) == expected
    assert eval(str(table.replaced({})), vars(np) | {"x": x}) == expected


def test_an_evaluation_frees_its_arrays_without_the_garbage_collector():
    x = np.ones(3)
    alive = weakref.ref(x)
    gc.disable()
    try:
        assert (Term("x") * 2 + 1)(x=x).tolist() == [3, 3, 3]
        del x
        assert alive() is None
    finally:
        gc.enable()
