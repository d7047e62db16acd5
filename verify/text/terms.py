"""Expressions that we build, evaluate, and hand to other programs."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any

import numpy as np

from analytic.expression import TABLE, Call, Expression, Node
from meshes.cells import Array
from verify.text.printing import written

_FORTRAN_WIDTH = 128  # gfortran cuts a line at 132 characters, and each ends in " &"


class Term:
    """An expression. Arithmetic on terms builds a tree, in which numbers are worked out and ones and zeros drop."""

    def __init__(self, tree: "Node | Term") -> None:
        if isinstance(tree, Term):
            tree = tree.tree
        self.tree: Node = tree if isinstance(tree, str | Call) else float(tree)

    def __eq__(self, other: object) -> bool:
        return self.tree == (other.tree if isinstance(other, Term) else other)

    def __hash__(self) -> int:
        return hash(self.tree)

    def __add__(self, other: "Term | float") -> "Term":
        if self == 0:
            return Term(other)
        return self if other == 0 else call("+", self, other)

    def __sub__(self, other: "Term | float") -> "Term":
        return self if other == 0 else call("-", self, other)

    def __mul__(self, other: "Term | float") -> "Term":
        if self == 0 or other == 1:
            return self
        return Term(other) if self == 1 or other == 0 else call("*", self, other)

    def __truediv__(self, other: "Term | float") -> "Term":
        return call("/", self, other)

    def __pow__(self, power: float) -> "Term":
        if power == 0:
            return Term(1)
        return self if power == 1 else call("**", self, power)

    def __str__(self) -> str:
        return self.written("python")

    def written(self, language: str) -> str:
        """The term with brackets round every operation, so that it can be put into any other expression."""
        return written(self.tree, language, enclosed=True)

    @cached_property
    def _expression(self) -> Expression:
        return Expression("", self.tree)

    @property
    def names(self) -> set[str]:
        return self._expression.names

    def __call__(self, **values: Any) -> Array:
        return self._expression(values)

    def replaced(self, meanings: "Mapping[str, Term]") -> "Term":
        """The term with these meanings put in for their names, and with each table spelled out as arithmetic."""
        if not isinstance(self.tree, Call):
            return meanings.get(self.tree, self) if isinstance(self.tree, str) else self
        first, *others = (Term(part).replaced(meanings) for part in self.tree.arguments)
        if self.tree.function == TABLE:
            return _ramps(first, np.reshape([number.tree for number in others], (-1, 2)).tolist())
        return call(self.tree.function, first, *others)


def call(function: str, *arguments: Term | float) -> Term:
    trees = tuple(Term(argument).tree for argument in arguments)
    found = Term(Call(function, trees))
    return Term(float(found())) if all(isinstance(tree, float) for tree in trees) else found


def total(terms: Iterable[Term]) -> Term:
    """The sum, taken in halves, since a parser refuses a tree that is thousands deep."""
    listed = list(terms)
    if len(listed) < 2:
        return listed[0] if listed else Term(0)
    return total(listed[: len(listed) // 2]) + total(listed[len(listed) // 2 :])


def polynomial(coefficients: float | Sequence[float] | None, variable: Term) -> Term:
    return total(variable**power * float(c) for power, c in enumerate(np.ravel(coefficients or 0.0)) if c)


def tabulated(points: Sequence[Sequence[float]], variable: Term) -> Term:
    """A function that is linear between the (x, value) points and constant beyond them. It jumps at a repeated x."""
    if len({value for _, value in points}) == 1:
        return Term(points[0][1])
    return Term(Call(TABLE, (variable.tree, *map(float, chain(*points)))))


def _ramps(variable: Term, points: Sequence[Sequence[float]]) -> Term:
    """A table as a sum of ramps and steps, which any language can evaluate."""
    pieces = [Term(points[0][1])]
    for (start, before), (stop, after) in pairwise(points):
        if stop > start:
            share = call("min", call("max", (variable - start) / (stop - start), 0), 1)
        else:
            share = call(">", variable, start)
        pieces.append(share * (after - before))
    return total(pieces)


def code(terms: Mapping[str, Term], axes: str, language: str) -> str:
    """One function of the coordinates and the time for each term, and of the temperature too if it depends on that."""
    functions = ""
    for name, term in terms.items():
        arguments = [*axes, "t", "temp"] if "T" in term.names else [*axes, "t"]
        text = written(term.replaced({"T": Term("temp")}).tree, "math" if language == "python" else language)
        functions += _function(name, arguments, text, language)
    if language == "python":
        special = "\nfrom scipy.special import jv, yv\n" if "jv(" in functions or "yv(" in functions else ""
        return f"import math\n{special}{functions}"
    if language == "c":
        return f"#include <math.h>\n{functions}"
    return f"module manufactured\nimplicit none\ncontains\n{functions}\nend module manufactured\n"


def _function(name: str, arguments: list[str], text: str, language: str) -> str:
    listed = ", ".join(arguments)
    if language == "python":
        return f"\n\ndef {name}({listed}):\n    return {text}\n"
    if language == "c":
        return f"\ndouble {name}(double {', double '.join(arguments)}) {{\n    return {text};\n}}\n"
    assignment = continued(f"  {name} = {text}")
    return (
        f"\npure function {name}({listed})\n  double precision, intent(in) :: {listed}\n"
        f"  double precision :: {name}\n{assignment}\nend function {name}\n"
    )


def continued(text: str) -> str:
    """Free-form Fortran, on as many lines as it needs."""
    lines = textwrap.wrap(
        text, _FORTRAN_WIDTH, subsequent_indent=6 * " ", break_long_words=False, break_on_hyphens=False
    )
    # A run of brackets may be longer than a line. An & on both sides of a break lets it fall anywhere.
    cut = ("&\n&".join(line[k : k + _FORTRAN_WIDTH] for k in range(0, len(line), _FORTRAN_WIDTH)) for line in lines)
    return " &\n".join(cut)
