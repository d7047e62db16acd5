"""Case files: a problem, its constants, its times, and how to study it."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from analytic.constants import Count, Number, Positive, StrictModel
from fem.stepping import METHODS
from meshes import CellType, Mesh
from meshes.cells import ELEMENTS, Array, elements
from verify.cases.catalogue import CASES
from verify.cases.table_files import with_tables
from verify.cases.units import absolute_zero, radiates, temperature_units
from verify.errors import InputError, blaming, suggestion
from verify.problems import problem_type
from verify.problems.base import Problem
from verify.problems.models import MODELS, Model, model_name
from verify.progress import log
from verify.result import Input, ModelName
from verify.text.files import PathLike
from verify.text.keys import parse_toml, validated


def _listed(value: object) -> object:
    """A single value where a list is expected is a list of one."""
    return [value] if isinstance(value, str | int | float) else value


T = TypeVar("T")
Listed = Annotated[tuple[T, ...], BeforeValidator(_listed)]


def _element(name: str) -> str:
    if name.upper() not in ELEMENTS:
        raise ValueError(f"is {name!r}, which is not an element; choose from {', '.join(ELEMENTS)}")
    return name.upper()


def _lower(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


def _method(name: str) -> str:
    if name.lower() not in METHODS:
        raise ValueError(f"is {name!r}, which is not a time-stepping method; {suggestion(name, METHODS)}")
    return name.lower()


_OF_A_WALL = re.compile(
    "layers|inner|outer|source|source_history|initial_temperature|contact_conductance|radiation_coefficient|emissivity"
    "|density|specific_heat|(surroundings_|wall_|surface_|inner_|outer_|)temperature"
    "|(inner|outer)_(film_coefficient|fluid_temperature)|inner_flux"
)

Moment = Annotated[Number, Field(ge=0), BeforeValidator(lambda t: math.inf if t == "steady" else t)]


class Options(StrictModel):
    """The table [study], which the options of `run` override."""

    elements: Listed[Annotated[str, AfterValidator(_element)]] = ()
    levels: Annotated[Count, Field(le=30)] | None = None
    tolerance: Annotated[Positive, Field(lt=1)] | None = None
    methods: Listed[Annotated[str, AfterValidator(_method)]] = ()
    combined: bool = False
    model: Annotated[ModelName, BeforeValidator(_lower)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.combined and not self.methods:
            raise ValueError(f"combined needs a time-stepping method, one of {', '.join(METHODS)}")
        if self.methods and self.tolerance:
            raise ValueError("tolerance is for studies in space; drop it or the time-stepping method")
        return self


class _CommonKeys(StrictModel):
    times: Annotated[Listed[Moment], Field(min_length=1)]
    """a list such as [0.5, 2.0, inf], where inf is the steady state"""
    study: Options = Options()
    units: dict[str, str] = Field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    name: str
    problem: Problem
    times: tuple[float, ...]
    options: Options
    source: Input
    tables: tuple[Input, ...] = ()  # the files that its keys name
    units: tuple[tuple[str, str], ...] = ()  # the units that the report shows, by quantity; nothing is converted

    @property
    def inputs(self) -> tuple[Input, ...]:
        return self.source, *self.tables

    @property
    def model(self) -> Model:
        symmetry = self.problem.symmetry
        return symmetry.model(self.options.model) if self.options.model else symmetry.usual_model

    def cell(self, element: str) -> CellType:
        known = elements(self.model.dimension)
        if element not in known:
            raise ValueError(f"a {self.model.name} model has no element {element}; choose from {', '.join(known)}")
        return known[element]

    def mesh(self, element: str, level: int, *, whole: bool = False) -> Mesh:
        return self.problem.resolution.mesh(self.cell(element), self.times, level, whole=whole, model=self.model)

    def nodes(self, mesh: Mesh) -> Array:
        """The mesh's points in the body's frame, with those of a contact each just within its own layer."""
        domain, points = self.problem.domain, self.model.in_body(mesh.points.T)
        return domain.into_regions(points, mesh.node_regions)[0] if domain.contacts else points

    def warn(self) -> None:
        for warning in self.problem.warnings():
            log.warning("%s: %s", self.name, warning)

    def with_options(self, **given: Any) -> "Case":
        chosen = {key: value for key, value in given.items() if value not in (None, (), [])}
        if "tolerance" in chosen:
            chosen.setdefault("elements", ())  # so that the fastest is taken, whatever the case lists
        if "model" in chosen and "elements" not in chosen:
            # Of the case's own elements, those that this model has.
            known = elements(MODELS[model_name(chosen["model"])].dimension)
            chosen["elements"] = [name for name in self.options.elements if name in known]
        return replace(self, options=validated(Options, self.options.model_dump() | chosen, "options"))


CaseLike = Case | PathLike


def load_case(case: CaseLike) -> Case:
    """A case from a file, or the built-in case of that name.

    >>> load_case("tube-boiler").times
    (0.0225, 0.45, 2.25, inf)
    """
    if isinstance(case, Case):
        return case
    text, source, name = CASES.read(case)
    return parse_case(text, name, source, Path(case).parent)


def built_in_case(name: str) -> Case:
    """The built-in case of this name, even if the working folder has a file of that name."""
    text, source = CASES.built_in(name)
    return parse_case(text, name, source)


def _require_own_keys(kind: type[Problem], keys: dict[str, Any], source: str) -> None:
    """The tube and the rod are narrow cases, and what they lack the wall has."""
    name, own = kind.keys.__name__.lower(), kind.keys.model_fields
    unknown = [key for key in keys if key not in own and _OF_A_WALL.fullmatch(key)]
    if name == "rod" and keys.get("film_coefficient") == math.inf:
        unknown.append("a wall at a fixed temperature (film_coefficient = inf)")
    if unknown and name in ("tube", "rod"):
        mend = 'but problem = "wall" with shape = "cylinder" can; start from heatverify init wall-fuel-pin'
        raise InputError(f"{source}: a {name} cannot have {unknown[0]}, {mend}")


def _with_absolute_zero(keys: dict[str, Any], units: list[str], source: str) -> dict[str, Any]:
    with blaming(source):
        zero = absolute_zero(units)
    if zero is not None:
        return {"absolute_zero": zero} | keys
    if units and "absolute_zero" not in keys:
        taken = "so radiation takes its temperatures for absolute ones; if they are not, give absolute_zero"
        log.warning("%s: the unit %r is not known, %s", source, units[0], taken)
    return keys


def parse_case(text: str, name: str, source: Input, folder: Path = Path()) -> Case:
    keys = parse_toml(text, source.name)
    kind = problem_type(keys, source.name)
    del keys["problem"]
    common_keys = {key: keys.pop(key) for key in _CommonKeys.model_fields if key in keys}
    if isinstance(units := common_keys.get("units"), dict):
        for key in (key for key, value in units.items() if not isinstance(value, str)):
            mend = f"if {key} has landed in that table, move it above"
            raise InputError(f"{source.name}: units.{key} must be text; {mend}")
    if isinstance(study := common_keys.get("study"), dict):
        for key in study.keys() & {"times", *kind.keys.model_fields}:
            raise InputError(f"{source.name}: {key} has landed in the table [study]; move it above that line")
        if "element" in study and "elements" not in study:
            study["elements"] = study.pop("element")
    keys, tables = with_tables(kind.keys, keys, folder)
    _require_own_keys(kind, keys, source.name)
    if isinstance(units, dict) and "absolute_zero" in kind.keys.model_fields and radiates(keys):
        keys = _with_absolute_zero(keys, temperature_units(units), source.name)
    constants = validated(kind.keys, keys, source.name, also=_CommonKeys.model_fields)
    with blaming(source.name):
        problem = kind(constants)
        if problem.steady_only:
            common_keys.setdefault("times", [math.inf])
        common = validated(_CommonKeys, common_keys, source.name)
        times = tuple(dict.fromkeys(common.times))
        problem.check_times(times)
    return Case(name, problem, times, common.study, source, tuple(tables), tuple(common.units.items()))
