"""Formula files: which approximation to compare with which exact quantity, and where."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from analytic.constants import Count, Finite, Number, Positive, StrictModel
from analytic.expression import Expression, parse
from meshes.cells import Array
from verify.cases.case import Case, CaseLike, Listed, load_case
from verify.cases.catalogue import CASES, FORMULAS
from verify.errors import InputError, blaming, suggestion
from verify.formulas.library import APPROXIMATIONS
from verify.formulas.parameters import parameters, places, settable
from verify.problems.base import Problem
from verify.result import Input
from verify.text.files import PathLike
from verify.text.keys import parse_toml, validated

TIME_NAMES = ("t", "Fo", "Fo_wall")
_MOST_POINTS = 40_000


class Axis(StrictModel):
    start: Finite = Field(alias="from")
    stop: Finite = Field(alias="to")
    points: Annotated[Count, Field(ge=2, le=2000)] = 25
    scale: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.start < self.stop or (self.scale == "log" and self.start <= 0):
            raise ValueError("must run from a lower value to a higher, and stay above 0 on a log scale")
        return self

    def values(self, refinement: int = 1) -> Array:
        spaced = np.geomspace if self.scale == "log" else np.linspace
        return np.asarray(spaced(self.start, self.stop, refinement * (self.points - 1) + 1))


class _Sweep(StrictModel):
    quantity: Literal[
        "temperature", "radial_stress", "hoop_stress", "axial_stress", "shear_stress", "von_mises_stress", "first_root"
    ] = "temperature"
    sweep: Annotated[dict[str, Axis], Field(min_length=1, max_length=2)]
    """one or two parameters, each as in Bi = { from = 0.1, to = 10, points = 25, scale = "log" }"""
    at: dict[str, Annotated[Listed[str | Number], Field(min_length=1, max_length=500)]] = Field(default_factory=dict)
    scale: str | None = None
    """what errors are relative to, as an expression; by default the exact value"""
    tolerance: Positive | None = None
    description: str = ""


class _FormulaFile(_Sweep):
    case: str
    """a built-in case, or a case file beside this one"""
    expression: str | None = None
    approximation: str | None = None


@dataclass(frozen=True)
class Formula:
    name: str
    case: Case
    keys: _Sweep
    at: dict[str, tuple[Expression, ...]]
    approximation: Callable[[Mapping[str, Any]], Any]
    written: str  # the expression, or the name of the function
    inputs: tuple[Input, ...]
    scale: Expression | None = None
    equations: tuple[str, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.case.problem


@dataclass(frozen=True)
class _ByName:
    """Calls a function with those of the values that it has arguments for."""

    function: Callable[..., Any]
    names: tuple[str, ...]

    def __call__(self, values: Mapping[str, Any]) -> Any:
        arguments = {name: values[name] for name in self.names}
        try:
            return self.function(**arguments)
        except (TypeError, ValueError):
            # One written with `math` or with `if` takes a point at a time.
            arrays = {name: value for name, value in arguments.items() if isinstance(value, np.ndarray)}
            if not arrays:
                raise
            return np.vectorize(lambda **point: self.function(**arguments | point), [float])(**arrays)


def load_formula(name: PathLike) -> Formula:
    text, source, title = FORMULAS.read(name)
    keys = validated(_FormulaFile, parse_toml(text, source.name), source.name)
    beside = Path(name).parent / keys.case
    built_in = keys.case in CASES.titles() and not (Path(name).is_file() and beside.is_file())
    case = load_case(keys.case if built_in else beside)
    with blaming(source.name):
        if (keys.expression is None) == (keys.approximation is None):
            raise ValueError("expression is missing; give either it or the name of a built-in approximation")
        if keys.expression is not None:
            expression = parse(keys.expression, _names(case, keys), "expression")
            return _formula(title, case, keys, expression, keys.expression, (source,))
        if keys.approximation not in APPROXIMATIONS:
            raise ValueError(f"approximation is not known; {suggestion(keys.approximation or '', APPROXIMATIONS)}")
        kind, quantity, function, equations = APPROXIMATIONS[keys.approximation]
        if (case.problem.kind, keys.quantity) != (kind, quantity):
            raise ValueError(f"{keys.approximation} gives the {quantity} of a {kind}; change case or quantity")
        found = _formula(title, case, keys, _by_name(function, case, keys, kind), keys.approximation, (source,))
        return replace(found, equations=equations)


def from_callable(function: Callable[..., Any], case: CaseLike | None, given: Mapping[str, Any]) -> Formula:
    name = getattr(function, "__name__", "formula")
    if case is None:
        raise InputError(f"{name}: a function needs case= and sweep=")
    loaded, keys = load_case(case), validated(_Sweep, given, name)
    with blaming(name):
        return _formula(name, loaded, keys, _by_name(function, loaded, keys), f"the Python function {name}", ())


def _by_name(function: Callable[..., Any], case: Case, keys: _Sweep, body: str = "body") -> _ByName:
    known, arguments = [*_names(case, keys), body], inspect.signature(function).parameters.values()
    for parameter in arguments:
        if parameter.kind is parameter.VAR_KEYWORD:
            return _ByName(function, tuple(known))
        if parameter.name not in known and parameter.default is parameter.empty:
            raise ValueError(f"its argument {parameter.name} is not known; {suggestion(parameter.name, known)}")
    return _ByName(function, tuple(parameter.name for parameter in arguments if parameter.name in known))


def _names(case: Case, keys: _Sweep) -> list[str]:
    if case.problem.kind == "manufactured":
        raise ValueError("case must be a tube, a disc, a rod, a shell, a wall or a block")
    times = () if case.problem.steady_only else TIME_NAMES
    where = [] if keys.quantity == "first_root" else [*places(case.problem), *times]
    return [*parameters(case.problem), *where]


def _formula(
    name: str, case: Case, keys: _Sweep, approximation: Callable[..., Any], written: str, inputs: tuple[Input, ...]
) -> Formula:
    names = _names(case, keys)
    allowed = [name for name in names if name in (*TIME_NAMES, *places(case.problem), *settable(case.problem))]
    for table, chosen in (("sweep", keys.sweep), ("at", keys.at)):
        for key in chosen.keys() - allowed:
            raise ValueError(f"{table}.{key} is not a parameter that can be set; {suggestion(key, allowed)}")
    if both := keys.sweep.keys() & keys.at.keys():
        raise ValueError(f"{both.pop()} is both swept and fixed; remove it from sweep or from at")
    if len({*keys.sweep, *keys.at} & set(TIME_NAMES)) > 1:
        raise ValueError(f"give the time once, as one of {', '.join(TIME_NAMES)}")
    if {"x", "r"} <= {*keys.sweep, *keys.at}:
        raise ValueError("x and r are the same in a slab; give one of them")
    if several := [key for key in keys.at if len(keys.at[key]) > 1 and key not in (*TIME_NAMES, *places(case.problem))]:
        raise ValueError(f"at.{several[0]} must be one value; only places and times may be lists")
    if np.prod([axis.points for axis in keys.sweep.values()]) > _MOST_POINTS:
        raise ValueError(f"the sweep has more than the limit of {_MOST_POINTS:,} points; lower points")
    if keys.quantity == "first_root" and not hasattr(case.problem.constants, "roots"):
        raise ValueError("first_root is known for a tube or a disc only")
    constants = list(parameters(case.problem))
    at = {key: tuple(parse(str(value), constants, f"at.{key}") for value in values) for key, values in keys.at.items()}
    scale = None if keys.scale is None else parse(keys.scale, constants, "scale")
    return Formula(name, case, keys, at, approximation, written, (*inputs, *case.inputs), scale)
