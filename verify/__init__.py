"""Convergence studies, verdicts and reports. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verify.checking import assert_order, check
    from verify.errors import InputError
    from verify.external.export import export_meshes
    from verify.formulas.sweep import formula
    from verify.inputs.case import load_case
    from verify.literature.recompute import papers
    from verify.result import Result
    from verify.stored import load_result, write_report
    from verify.suite import run
    from verify.uncertainty import gci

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
    "run",
    "write_report",
]

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "InputError": "errors",
    "Result": "result",
    "assert_order": "checking",
    "check": "checking",
    "export_meshes": "external.export",
    "formula": "formulas.sweep",
    "gci": "uncertainty",
    "load_case": "inputs.case",
    "load_result": "stored",
    "papers": "literature.recompute",
    "run": "suite",
    "write_report": "stored",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        return getattr(import_module(f"verify.{_HOMES[name]}"), name)
