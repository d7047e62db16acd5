"""Convergence studies, verdicts and reports.

A case is a file, the name of a built-in one, or what `load_case` returns, and every value is in its units. Keywords are
the options of the command of the same name. A report is written only if there is a folder `out`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verify.cases.case import load_case as load_case
    from verify.commands.check import assert_order as assert_order
    from verify.commands.check import check as check
    from verify.commands.formula import formula as formula
    from verify.commands.gci import gci as gci
    from verify.commands.mesh import export_meshes as export_meshes
    from verify.commands.papers import papers as papers
    from verify.commands.report import load_result as load_result
    from verify.commands.report import write_report as write_report
    from verify.commands.run import prepare as prepare
    from verify.commands.run import run as run
    from verify.errors import InputError as InputError
    from verify.result import Result as Result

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
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        return getattr(import_module(f"verify.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
