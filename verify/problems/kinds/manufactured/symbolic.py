"""From a user's expression to SymPy's, which can be differentiated, and back."""

import math
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import sympy

from analytic.expression import OPERATORS, Call, Expression, Node
from verify.text.terms import Term, call

_MOST_OPERATIONS = 150
_DEEPEST = 6  # functions within functions; second derivatives grow steeply with it
_LARGEST_WHOLE = 64  # a larger constant stays a float, whose powers cost nothing
_LARGEST_FRACTION = 2**31  # for the numerator and the denominator together, which repeated powers inflate
_SMOOTH = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "erf", "erfc", "atan2")
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(sympy, name) for name in (*_SMOOTH, "asin", "acos", "atan", "asinh", "acosh", "atanh")},
    **{name: OPERATORS[name] for name in ("+", "-", "*", "/", "**", "neg")},
    **{f"{kind}{n}": partial(getattr(sympy, f"bessel{kind}"), n) for kind in "jy" for n in (0, 1)},
    **{f"bessel{kind}": getattr(sympy, f"bessel{kind}") for kind in "jy"},
    "ln": sympy.log,
    "log10": lambda x: sympy.log(x) / math.log(10),
}


def symbolic(expression: Expression, meanings: Mapping[str, Any], key: str) -> Any:
    """SymPy's expression is built from the parsed tree, so that SymPy never sees the user's text."""
    count = 0

    def convert(node: Node, depth: int) -> Any:
        nonlocal count
        # Constant parts are worked out in floating point, where SymPy would work out 9^9^9 exactly.
        if not (part := Expression("", node)).names:
            if not math.isfinite(value := float(part({}))):
                raise ValueError(f"{key}: a constant part of it is not a finite number")
            is_whole = value.is_integer() and abs(value) <= _LARGEST_WHOLE
            return sympy.Integer(int(value)) if is_whole else sympy.Float(value)
        if not isinstance(node, Call):
            return meanings[str(node)]
        count += 1
        depth += node.function not in ("+", "-", "*", "/", "neg")
        if count > _MOST_OPERATIONS or depth > _DEEPEST:
            raise ValueError(f"{key} is too long or too deeply nested to differentiate; simplify it")
        if node.function not in _FUNCTIONS:
            raise ValueError(f"{key}: {node.function} is not smooth, or is missing from C and Fortran; leave it out")
        arguments = [convert(argument, depth) for argument in node.arguments]
        if node.function.startswith("bessel") and not arguments[0].is_Integer:
            raise ValueError(f"{key}: the order of {node.function} must be a small whole number")
        result = _FUNCTIONS[node.function](*arguments)
        inflated = any(abs(number.p) + number.q > _LARGEST_FRACTION for number in result.atoms(sympy.Rational))
        if inflated or result.has(sympy.zoo, sympy.nan, sympy.I):
            raise ValueError(f"{key} has a power that is too high, or a part with no real value")
        return result

    return convert(expression.tree, 0)


def as_term(expression: Any) -> Term:
    """The way back from `symbolic`. A part that is repeated becomes one object, and so is evaluated once."""

    @cache
    def convert(part: Any) -> Term:
        if part.is_number or part.is_Symbol:
            return Term(float(part) if part.is_number else str(part))
        if part.is_Add:
            found, *others = part.as_ordered_terms()
            found = convert(found)
            for other in others:
                found = found - convert(-other) if other.as_coeff_Mul()[0] < 0 else found + convert(other)
            return Term(found)
        if part.as_coeff_Mul()[0] < 0:
            return call("neg", convert(-part))
        if part.is_Mul:
            found = Term(1)
            for factor in sorted(part.as_ordered_factors(), key=_is_divisor):
                found = found / convert(1 / factor) if _is_divisor(factor) else found * convert(factor)
            return Term(found)
        return call("**" if part.is_Pow else type(part).__name__, *map(convert, part.args))

    return convert(expression)


def _is_divisor(factor: Any) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)
