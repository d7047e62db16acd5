"""The text of an expression's tree in a language.

The languages are "python" with NumPy's names, "math" for Python with that module's, "c", "fortran" and "tex".
"""

from analytic.expression import TABLE, Call, Node

# How tightly each operator binds. Anything else is a single word, or has brackets of its own.
_SUM, _PRODUCT, _POWER, _WORD = range(4)
_BINDING = {"+": _SUM, "-": _SUM, "neg": _SUM, "*": _PRODUCT, "/": _PRODUCT, "**": _POWER}
_LARGEST_WHOLE_POWER = 63  # written as an integer, since Fortran has no real power of a negative number

_ELEMENTARY = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "log10", "sqrt")
_INVERSE = ("asin", "acos", "atan", "asinh", "acosh", "atanh", "atan2")
_STANDARD = {name: name for name in (*_ELEMENTARY, *_INVERSE, "erf", "erfc", "abs", "min", "max")} | {"ln": "log"}
_FUNCTIONS = {
    "python": {name: name for name in (*_ELEMENTARY, "abs", "where")}
    | {name: f"arc{name[1:]}" for name in _INVERSE}
    | {"ln": "log", "min": "minimum", "max": "maximum"},
    "math": {name: f"math.{name}" for name in _STANDARD} | {"besselj": "jv", "bessely": "yv"},
    "c": _STANDARD | {"abs": "fabs", "min": "fmin", "max": "fmax", "besselj": "jn", "bessely": "yn"},
    "fortran": _STANDARD | {"besselj": "bessel_jn", "bessely": "bessel_yn"},
}
_COMPARISONS = ("<", "<=", ">", ">=")
_OPERATORS = {sign: f"{{}} {sign} {{}}" for sign in "+-*/"} | {"neg": "-{}", "**": "{}**{}"}
_OPERATORS |= {sign: f"(1.0*({{}} {sign} {{}}))" for sign in _COMPARISONS}
_OWN_OPERATORS = {
    "c": {"**": "pow({}, {})", "where": "({} != 0 ? {} : {})"},
    "fortran": {"where": "merge({1}, {2}, {0} /= 0)"}
    | {sign: f"merge(1d0, 0d0, {{}} {sign} {{}})" for sign in _COMPARISONS},
    "tex": {"*": r"{} \cdot {}", "**": "{{{}}}^{{{}}}", TABLE: r"\mathrm{{table}}({})"}
    | {sign: f"[{{}} {sign} {{}}]" for sign in _COMPARISONS},
}
_OWN_NAMES = {("T", "fortran"): "temp", ("phi", "tex"): r"\varphi"}  # Fortran cannot tell T from t


class UnwritableError(ValueError):
    """A problem cannot be stated to another solver. The message says why."""


def written(tree: Node, language: str, *, enclosed: bool = False) -> str:
    """The text has only the brackets that it needs, unless each operation is to be `enclosed` in its own."""
    patterns = _OPERATORS | _OWN_OPERATORS.get(language, {})

    def operand(node: Node, least: int = _SUM) -> str:
        binding = _binding(node, language)
        return f"({bare(node)})" if binding < (_WORD if enclosed else least) else bare(node)

    def count(node: Node, least: int = _SUM) -> str:
        """An exponent, or the order of a Bessel function."""
        if isinstance(node, float) and node.is_integer() and abs(node) <= _LARGEST_WHOLE_POWER:
            return f"({node:.0f})" if node < 0 else f"{node:.0f}"
        return operand(node, least)

    def bare(node: Node) -> str:
        if isinstance(node, str):
            return _OWN_NAMES.get((node, language), node)
        if not isinstance(node, Call):
            return _number(node, language)
        name, (first, *others) = node.function, node.arguments
        if name == "*" and language == "tex" and isinstance(others[0], float):
            first, others = others[0], [first]  # people expect the number first
        if name == "**":
            parts = [operand(first, _WORD), count(others[0], _WORD)]
        elif name in _BINDING:
            # An operand on the right keeps its brackets among equals, so that the order of rounding stays.
            tighter = _BINDING[name] + 1
            parts = [operand(first, _BINDING[name] if others else tighter), *(operand(x, tighter) for x in others)]
        else:
            parts = [count(first) if name.startswith("bessel") else operand(first), *map(operand, others)]
        if name in patterns:
            return patterns[name].format(*parts)
        return f"{_function(name, language)}({', '.join(parts)})"

    return operand(tree) if isinstance(tree, Call) else bare(tree)


def _binding(node: Node, language: str) -> int:
    if isinstance(node, Call):
        return _WORD if (node.function, language) == ("**", "c") else _BINDING.get(node.function, _WORD)
    return _SUM if isinstance(node, float) and node < 0 else _WORD


def _function(name: str, language: str) -> str:
    if language == "tex":
        return rf"\mathrm{{{name}}}"
    if name not in _FUNCTIONS[language]:
        raise UnwritableError(f"its data use the function {name}, which NumPy lacks")
    return _FUNCTIONS[language][name]


def _number(value: float, language: str) -> str:
    if language == "tex":
        digits, _, power = f"{value:.7g}".partition("e")
        return rf"({digits} \times 10^{{{int(power)}}})" if power else digits
    text = repr(value)
    if language == "fortran":
        return text.replace("e", "d") if "e" in text else f"{text}d0"
    return text
