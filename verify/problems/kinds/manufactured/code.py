"""The terms of a manufactured solution as functions, for the source code of another solver."""

import textwrap
from collections.abc import Mapping

from verify.text.printing import written
from verify.text.terms import Term

_FORTRAN_WIDTH = 128  # gfortran cuts a line at 132 characters, and each ends in " &"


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
    lines = textwrap.wrap(f"  {name} = {text}", _FORTRAN_WIDTH, subsequent_indent=6 * " ", break_long_words=False)
    assignment = " &\n".join(lines)
    return (
        f"\npure function {name}({listed})\n  double precision, intent(in) :: {listed}\n"
        f"  double precision :: {name}\n{assignment}\nend function {name}\n"
    )
