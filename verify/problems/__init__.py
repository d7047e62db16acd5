"""The problems. Each module in `kinds` is one, so that a new problem needs no entry anywhere else."""

import pkgutil
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from verify.errors import InputError, suggestion
from verify.problems import kinds
from verify.problems.base import Problem

KINDS = tuple(module.name for module in pkgutil.iter_modules(kinds.__path__))


def problem_type(keys: Mapping[str, Any], source: str) -> type[Problem]:
    """The class `<Kind>Problem` in the module that the key `problem` names."""
    if "problem" not in keys:
        raise InputError(f'{source}: problem is missing; add problem = "tube", or one of {", ".join(KINDS)}')
    kind = str(keys["problem"]).strip().lower()
    if kind not in KINDS:
        raise InputError(f"{source}: problem {keys['problem']!r} is not known; {suggestion(kind, KINDS)}")
    found: type[Problem] = getattr(import_module(f"{kinds.__name__}.{kind}"), f"{kind.title()}Problem")
    return found
