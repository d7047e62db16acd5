"""Convergence studies, verdicts and reports.

A case is a file, the name of a built-in one, or what `load_case` returns, and every value is in its units. Keywords are
the options of the command of the same name. A report is written only if there is a folder `out`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verify.cases.case import load_case
    from verify.commands.check import assert_order, check
    from verify.commands.formula import formula
    from verify.commands.gci import gci
    from verify.commands.mesh import export_meshes
    from verify.commands.papers import papers
    from verify.commands.report import load_result, write_report
    from verify.commands.run import prepare, run
    from verify.errors import InputError
    from verify.result import Result

__all__ = [
    "InputError",
    "Result",
    "assert_order",
    "check",
    "export_meshes",
    "formula",
    "gci",
    "load_case",
    "load_result",
    "papers",
    "prepare",
    "run",
    "write_report",
]

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "InputError": "errors",
    "Result": "result",
    "assert_order": "commands.check",
    "check": "commands.check",
    "export_meshes": "commands.mesh",
    "formula": "commands.formula",
    "gci": "commands.gci",
    "load_case": "cases.case",
    "load_result": "commands.report",
    "papers": "commands.papers",
    "prepare": "commands.run",
    "run": "commands.run",
    "write_report": "commands.report",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        return getattr(import_module(f"verify.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
