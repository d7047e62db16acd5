"""Convergence studies, verdicts and reports."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verify.checking import assert_order, check
    from verify.errors import InputError
    from verify.external.export import export_meshes
    from verify.inputs.case import Case, load_case
    from verify.result import Result
    from verify.suite import run
    from verify.uncertainty import gci

__all__ = ["Case", "InputError", "Result", "assert_order", "check", "export_meshes", "gci", "load_case", "run"]

# Imported on first use, so that the command line starts without NumPy.
_HOMES = {
    "Case": "inputs.case",
    "InputError": "errors",
    "Result": "result",
    "assert_order": "checking",
    "check": "checking",
    "export_meshes": "external.export",
    "gci": "uncertainty",
    "load_case": "inputs.case",
    "run": "suite",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'verify' has no attribute {name!r}")
        return getattr(import_module(f"verify.{_HOMES[name]}"), name)
