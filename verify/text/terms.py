"""Expressions that we build, and their text in Python, C and Fortran."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from analytic.expression import Call, Expression, Node
from meshes.cells import Array

_ALIKE = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "log10", "sqrt")
_INVERSE = ("asin", "acos", "atan", "asinh", "acosh", "atanh", "atan2")
_COMPARISONS = ("<", "<=", ">", ">=")
_SHARED = (
    {name: f"{name}({{}})" for name in _ALIKE}
    | {sign: f"({{}} {sign} {{}})" for sign in "+-*/"}
    | {"neg": "(-{})", "ln": "log({})"}
)


def _inverses(prefix: str) -> dict[str, str]:
    return {name: f"{prefix}{name[1:]}({{}}{', {}' * (name == 'atan2')})" for name in _INVERSE}


_SPELLINGS = {
    "python": _SHARED
    | _inverses("arc")
    | {
        "**": "({}**{})",
        "abs": "abs({})",
        "min": "minimum({}, {})",
        "max": "maximum({}, {})",
        "where": "where({}, {}, {})",
    }
    | {sign: f"(1.0*({{}} {sign} {{}}))" for sign in _COMPARISONS},
    "c": _SHARED
    | _inverses("a")
    | {
        "**": "pow({}, {})",
        "abs": "fabs({})",
        "min": "fmin({}, {})",
        "max": "fmax({}, {})",
        "where": "({} != 0 ? {} : {})",
    }
    | {sign: f"(1.0*({{}} {sign} {{}}))" for sign in _COMPARISONS},
    "fortran": _SHARED
    | _inverses("a")
    | {
        "**": "({}**{})",
        "abs": "abs({})",
        "min": "min({}, {})",
        "max": "max({}, {})",
        "where": "merge({1}, {2}, {0} /= 0)",
    }
    | {sign: f"merge(1d0, 0d0, {{}} {sign} {{}})" for sign in _COMPARISONS},
}


class UnwritableError(ValueError):
    """It cannot be stated to another solver. The message says why."""


class Term:
    """Arithmetic on these builds a tree, in which numbers are worked out and ones and zeros drop."""

    def __init__(self, tree: "Node | Term") -> None:
        self.tree: Node = tree.tree if isinstance(tree, Term) else tree if isinstance(tree, str | Call) else float(tree)

    def __add__(self, other: "Term | float") -> "Term":
        return Term(other) if self.tree == 0 else self if Term(other).tree == 0 else call("+", self, other)

    def __sub__(self, other: "Term | float") -> "Term":
        return self if Term(other).tree == 0 else call("-", self, other)

    def __mul__(self, other: "Term | float") -> "Term":
        trees = self.tree, Term(other).tree
        return Term(0) if 0 in trees else Term(trees[trees[0] == 1]) if 1 in trees else call("*", self, other)

    def __truediv__(self, other: "Term | float") -> "Term":
        return call("/", self, other)

    def __pow__(self, power: float) -> "Term":
        return Term(1) if power == 0 else self if power == 1 else call("**", self, power)

    def __str__(self) -> str:
        return self.written("python")

    @property
    def names(self) -> set[str]:
        return Expression("", self.tree).names

    def __call__(self, **values: Any) -> Array:
        return Expression("", self.tree)(values)

    def replaced(self, meanings: "Mapping[str, Term]") -> "Term":
        if isinstance(self.tree, Call):
            return call(self.tree.function, *(Term(part).replaced(meanings) for part in self.tree.arguments))
        return meanings.get(self.tree, self) if isinstance(self.tree, str) else self

    def written(self, language: str) -> str:
        """Fortran cannot tell T from t, so there the temperature is temp."""

        def text(node: Node, whole: bool = False) -> str:
            if isinstance(node, str):
                return "temp" if (node, language) == ("T", "fortran") else node
            if not isinstance(node, Call):
                number = (
                    repr(node).removesuffix(".0")
                    if whole and node.is_integer() and abs(node) < 64
                    else _number(node, language)
                )
                return f"({number})" if node < 0 else number
            if node.function not in _SPELLINGS[language]:
                raise UnwritableError(f"its data use the function {node.function}, which NumPy lacks")
            parts = (text(part, node.function == "**" and k == 1) for k, part in enumerate(node.arguments))
            return _SPELLINGS[language][node.function].format(*parts)

        return _number(self.tree, language) if isinstance(self.tree, float) else text(self.tree)


def _number(value: float, language: str) -> str:
    text = repr(value)
    return text if language != "fortran" else text.replace("e", "d") if "e" in text else f"{text}d0"


def call(function: str, *arguments: Term | float) -> Term:
    found = Term(Call(function, tuple(Term(argument).tree for argument in arguments)))
    return found if any(not isinstance(Term(argument).tree, float) for argument in arguments) else Term(float(found()))


def total(terms: Iterable[Term]) -> Term:
    """Summed in halves, since a parser refuses a tree that is thousands deep."""
    listed = list(terms)
    if len(listed) < 2:
        return listed[0] if listed else Term(0)
    return total(listed[: len(listed) // 2]) + total(listed[len(listed) // 2 :])


def polynomial(coefficients: float | Sequence[float] | None, variable: Term) -> Term:
    return total(variable**power * float(c) for power, c in enumerate(np.ravel(coefficients or 0.0)) if c)


def piecewise(points: Sequence[Sequence[float]], variable: Term) -> Term:
    """Linear between the (x, value) points and constant beyond them. It jumps where an x is repeated."""
    pieces = [Term(points[0][1])]
    for (start, before), (stop, after) in pairwise(points):
        share = (
            call("min", call("max", (variable - start) / (stop - start), 0), 1)
            if stop > start
            else call(">", variable, start)
        )
        pieces.append(share * (after - before))
    return total(pieces)
