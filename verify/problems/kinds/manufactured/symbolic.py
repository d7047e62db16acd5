"""The terms of a manufactured solution, derived with SymPy, and written out for other solvers."""

import math
from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np
import sympy
from sympy.printing.c import C99CodePrinter
from sympy.printing.fortran import FCodePrinter
from sympy.printing.pycode import PythonCodePrinter

from analytic.expression import OPERATORS, Call, Expression, Node
from meshes.cells import Array

_MOST_OPERATIONS = 150
_DEEPEST = 6  # functions within functions; second derivatives grow steeply with it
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
    """Built from the parsed tree, so that SymPy never sees the user's text."""
    count = 0

    def convert(node: Node, depth: int) -> Any:
        nonlocal count
        # Constant parts are worked out in floating point, where SymPy would work out 9^9^9 exactly.
        if not (part := Expression("", node)).names:
            if not math.isfinite(value := float(part({}))):
                raise ValueError(f"{key}: a constant part of it is not a finite number")
            return sympy.Integer(int(value)) if value.is_integer() and abs(value) <= 64 else sympy.Float(value)
        if not isinstance(node, Call):
            return meanings[str(node)]
        count, depth = count + 1, depth + (node.function not in ("+", "-", "*", "/", "neg"))
        if count > _MOST_OPERATIONS or depth > _DEEPEST:
            raise ValueError(f"{key} is too long or too deeply nested to differentiate; simplify it")
        if node.function not in _FUNCTIONS:
            raise ValueError(f"{key}: {node.function} is not smooth, or is missing from C and Fortran; leave it out")
        arguments = [convert(argument, depth) for argument in node.arguments]
        if node.function.startswith("bessel") and not arguments[0].is_Integer:
            raise ValueError(f"{key}: the order of {node.function} must be a small whole number")
        result = _FUNCTIONS[node.function](*arguments)
        if any(abs(number.p) + number.q > 2**31 for number in result.atoms(sympy.Rational)) or result.has(
            sympy.zoo, sympy.nan, sympy.I
        ):
            raise ValueError(f"{key} has a power that is too high, or a part with no real value")
        return result

    return convert(expression.tree, 0)


def tree(term: Any) -> Node:
    """The way back from `symbolic`."""
    if term.is_number:
        return float(term)
    if term.is_Symbol:
        return str(term)
    parts = [tree(part) for part in term.args]
    if term.is_Add or term.is_Mul:
        return reduce(lambda left, right: Call("+" if term.is_Add else "*", (left, right)), parts)
    return Call("**" if term.is_Pow else type(term).__name__, tuple(parts))


def numeric(term: Any, variables: tuple[Any, ...]) -> Callable[..., Array]:
    """A function of the coordinates, and last of the time or the temperature."""
    # Printed with 17 digits, since SymPy's 15 would change the constants.
    full = term.xreplace({number: sympy.Float(number, 17) for number in term.atoms(sympy.Float)})
    function = sympy.lambdify(variables, full, ["scipy", "numpy"], cse=True)

    def evaluate(*arguments: Array) -> Array:
        *places, last = arguments
        with np.errstate(all="ignore"):
            return np.asarray(function(*places, np.where(np.isinf(last), 0.0, last)) + np.zeros_like(places[0]))

    return evaluate


def _python_float(_: Any, number: Any) -> str:
    return repr(float(number))


def _fortran_float(_: Any, number: Any) -> str:
    text = repr(float(number))
    return text.replace("e", "d") if "e" in text else f"{text}d0"


def code(terms: Mapping[str, Any], variables: tuple[Any, ...], language: str) -> str:
    """One function of the coordinates and the time for each term, and of the temperature too if it depends on that."""
    own = {sympy.Symbol("T"): sympy.Symbol("temp")}  # Fortran cannot tell T from t
    arguments = {name: [*map(str, variables), *["temp"] * term.has(*own)] for name, term in terms.items()}
    names = {name: ", ".join(listed) for name, listed in arguments.items()}
    bessel = {"python": ("jv", "yv"), "c": ("jn", "yn"), "fortran": ("bessel_jn", "bessel_yn")}[language]
    base = {"python": PythonCodePrinter, "c": C99CodePrinter, "fortran": FCodePrinter}[language]

    def print_bessel(printer: Any, call: Any) -> str:
        return f"{bessel[isinstance(call, sympy.bessely)]}({call.args[0]}, {printer._print(call.args[1])})"

    methods: dict[str, Any] = {"_print_Float": _fortran_float if language == "fortran" else _python_float}
    methods |= dict.fromkeys(["_print_besselj", "_print_bessely"], print_bessel)
    settings = {"fortran": {"source_format": "free", "standard": 2008}, "c": {"math_macros": {}}}.get(language, {})
    printer = type("Printer", (base,), methods)(settings)
    numbers = {sympy.pi: sympy.Float(math.pi), sympy.E: sympy.Float(math.e)}
    terms = {name: term.xreplace(numbers | own) for name, term in terms.items()}
    if language == "python":
        imports = "import math\n" + "\nfrom scipy.special import jv, yv\n" * any(
            t.has(sympy.besselj, sympy.bessely) for t in terms.values()
        )
        return imports + "".join(
            f"\n\ndef {name}({names[name]}):\n    return {printer.doprint(term)}\n" for name, term in terms.items()
        )
    if language == "c":
        return "#include <math.h>\n" + "".join(
            f"\ndouble {name}(double {', double '.join(arguments[name])}) {{\n    return {printer.doprint(term)};\n}}\n"
            for name, term in terms.items()
        )
    functions = "".join(
        f"\npure function {name}({names[name]})\n  double precision, intent(in) :: {names[name]}\n"
        f"  double precision :: {name}\n"
        f"  {printer.doprint(term, assign_to=name)}\nend function {name}\n"
        for name, term in terms.items()
    )
    return f"module manufactured\nimplicit none\ncontains\n{functions}\nend module manufactured\n"
