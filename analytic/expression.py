"""Users' expressions. They are parsed into a small tree of arithmetic, and never run as code."""

import ast
import math
import operator
import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from analytic.numerics import Array

LONGEST = 2000
_DEEPEST = 150

OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "neg": operator.neg,
    "<": lambda a, b: 1.0 * (a < b),
    "<=": lambda a, b: 1.0 * (a <= b),
    ">": lambda a, b: 1.0 * (a > b),
    ">=": lambda a, b: 1.0 * (a >= b),
}
_SIGNS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_SYMBOLS = dict(zip(_SIGNS, OPERATORS, strict=True))
_ELEMENTARY = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "log10", "sqrt", "abs")
_SPECIAL = ("erf", "erfc", "erfcx", "j0", "j1", "y0", "y1", "i0", "i1", "k0", "k1")
# Each with the number of its arguments.
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, getattr(np, name)) for name in _ELEMENTARY},
    **{name: (1, getattr(np, f"arc{name[1:]}")) for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    **{name: (1, getattr(special, name)) for name in _SPECIAL},
    **{"ln": (1, np.log), "atan2": (2, np.arctan2), "min": (2, np.minimum), "max": (2, np.maximum)},
    **{f"bessel{kind}": (2, getattr(special, f"{kind}v")) for kind in "jyik"},
    "where": (3, np.where),
}
TABLE = "table"  # of a variable, and then x and the value of each point; users cannot write it
_EVALUATED = OPERATORS | {name: function for name, (_, function) in FUNCTIONS.items()}
_EVALUATED[TABLE] = lambda variable, *points: np.interp(variable, points[::2], points[1::2])
_CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf}
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "\n": " ", "\t": " ", "\u00a0": " "})


@dataclass(frozen=True)
class Call:
    function: str
    arguments: "tuple[Node, ...]"


Node = float | str | Call


@dataclass(frozen=True)
class Expression:
    text: str
    tree: Node

    def __call__(self, values: Mapping[str, Any], jitter: np.random.Generator | None = None) -> Array:
        """All arithmetic is in floating point, so none can take long. `jitter` disturbs each step by its round-off."""
        with np.errstate(all="ignore"):
            return np.asarray(self._value(self.tree, values, jitter, {}))

    def _value(self, node: Node, values: Mapping[str, Any], jitter: Any, repeated: dict[int, Array]) -> Any:
        """A part that a derivative has repeated is worked out only once."""
        if id(node) in repeated:
            return repeated[id(node)]
        if isinstance(node, Call):
            arguments = (self._value(part, values, jitter, repeated) for part in node.arguments)
            result = np.asarray(_EVALUATED[node.function](*arguments), float)
        else:
            result = np.asarray(values[node] if isinstance(node, str) else node, float)
        if jitter is not None and not (isinstance(node, float) and node.is_integer()):
            result = result * (1 + 4e-16 * jitter.uniform(-1, 1, result.shape))
        if self._uses[id(node)] > 1:
            repeated[id(node)] = result
        return result

    @cached_property
    def _uses(self) -> Counter[int | str]:
        """How often each name occurs, and each call by its identity."""
        uses: Counter[int | str] = Counter()
        waiting = [self.tree]
        while waiting:
            node = waiting.pop()
            if isinstance(node, Call):
                waiting += () if uses[id(node)] else node.arguments
                uses[id(node)] += 1
            elif isinstance(node, str):
                uses[node] += 1
        return uses

    def __reduce__(self) -> tuple[Any, ...]:
        return Expression, (self.text, self.tree)  # the identities in `_uses` do not hold for a copy

    @property
    def names(self) -> set[str]:
        return {name for name in self._uses if isinstance(name, str)}


def parse(text: str, names: Collection[str], key: str) -> Expression:
    """Raises ValueError with the expression and a mark under the fault. `key` is what the file calls it."""
    if len(text) > LONGEST:
        raise ValueError(f"{key} is longer than the limit of {LONGEST} characters")
    source = text.translate(_TYPOGRAPHY).replace("^", "**").strip()

    def fault(message: str, column: int) -> ValueError:
        start = max(column - 50, 0)
        shown = "".join(letter if letter.isprintable() else "?" for letter in source[start : start + 100])
        return ValueError(f"{key}: {message}\n    {shown}\n    {' ' * (column - start)}^")

    def convert(node: ast.expr, depth: int) -> Node:
        column = len(source.encode()[: node.col_offset].decode(errors="ignore"))
        if depth > _DEEPEST:
            raise fault("it is nested too deeply", column)
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return float(number) if number < 1e308 else math.inf
            case ast.Name(id=name) if name in names or name in _CONSTANTS:
                return name if name in names else _CONSTANTS[name]
            case ast.Name(id=name):
                raise fault(f"{name} is not known; {_hint(name, [*names, *_CONSTANTS])}", column)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return convert(operand, depth + 1)
            case ast.UnaryOp(op=symbol, operand=operand) if type(symbol) in _SYMBOLS:
                return Call("neg", (convert(operand, depth + 1),))
            case (
                ast.BinOp(left=left, op=sign, right=right) | ast.Compare(left=left, ops=[sign], comparators=[right])
            ) if type(sign) in _SYMBOLS:
                return Call(_SYMBOLS[type(sign)], (convert(left, depth + 1), convert(right, depth + 1)))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name.lower() not in FUNCTIONS:
                    raise fault(f"{name} is not a function; {_hint(name, FUNCTIONS)}", column)
                if len(arguments) != (count := FUNCTIONS[name.lower()][0]):
                    raise fault(f"{name} takes {count} {'argument' if count == 1 else 'arguments'}", column)
                return Call(name.lower(), tuple(convert(argument, depth + 1) for argument in arguments))
        raise fault("only numbers, names, + - * / ^, comparisons and known functions may appear", column)

    if stray := re.search(r"[#\0\\]", source):
        raise fault("this character cannot appear", stray.start())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(source, mode="eval").body
    except SyntaxError as error:
        raise fault(f"bad syntax ({error.msg.partition('.')[0]})", (error.offset or len(source) + 1) - 1) from error
    except (RecursionError, MemoryError) as error:
        raise fault("it is nested too deeply", 0) from error
    return Expression(text, convert(tree, 0))


def _hint(word: str, known: Collection[str]) -> str:
    spelt = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), spelt, n=1)
    return f"did you mean {spelt[close[0]]}?" if close else f"choose from {', '.join(known)}"
