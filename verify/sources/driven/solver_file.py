"""Solver files: how to run another program, and what it can do."""

import hashlib
import sys
from pathlib import Path, PurePosixPath
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from analytic.constants import Positive, StrictModel
from meshes.cells import ELEMENTS, elements
from meshes.write import SUFFIXES
from verify.cases.case import Listed
from verify.cases.catalogue import SOLVERS
from verify.cases.features import feature_named
from verify.errors import InputError, suggestion
from verify.result import SHAPES, Input, ModelName
from verify.text.files import PathLike, read_text
from verify.text.keys import parse_toml, validated


def _words(value: object) -> object:
    if isinstance(value, str):
        raise ValueError('must be a list of words, as in ["mysolver", "job.inp"], since no shell splits it')
    return value


def _inside(name: str) -> str:
    if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts or "\\" in name:
        raise ValueError(f"is {name!r}, but must lie within the folder; drop any leading / and ..")
    return name


def _known(name: str) -> str:
    if name not in ELEMENTS:
        raise ValueError(f"is not an element; {suggestion(name, ELEMENTS)}")
    return name


Command = Annotated[tuple[str, ...], BeforeValidator(_words), Field(min_length=1)]
Features = Listed[Annotated[str, AfterValidator(feature_named)]]
Inside = Annotated[str, AfterValidator(_inside)]


class SolverKeys(StrictModel):
    name: Annotated[str, Field(min_length=1)]
    """as the report is to call it"""
    command: Command
    """the program and its arguments, as a list"""
    version_command: Command | None = None
    mesh_format: Literal["gmsh", "vtu", "xdmf", "exodus", "inp", "calculix"] | None = None
    """a format of heatverify mesh, unless the solver makes a grid of its own"""
    templates: Listed[Inside] = ()
    result: Inside
    """the file that the command writes"""
    field: str | None = None
    """the name of the temperature in it, if that cannot be told"""
    elements: Annotated[dict[Annotated[str, AfterValidator(_known)], Positive], Field(min_length=1)]
    """each with the order that it should show, as in { P1 = 2 }"""
    models: Annotated[Listed[ModelName], Field(min_length=1)] = ("plane",)
    time_order: Positive | None = None
    own_steps: bool = False
    features: Features | None = None
    lacks: Features = ()
    timeout: Positive | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.result in ("model.json", self.mesh_file, *(name.removesuffix(".j2") for name in self.templates)):
            raise ValueError(f"result is {self.result}, which is an input and would always seem to be there; rename it")
        if "transient" in (self.features or ()) and not self.solves_transients:
            needs = "the order of its steps, or own_steps = true"
            raise ValueError(f"time_order is missing; a solver with the feature transient needs {needs}")
        if both := {*self.lacks} & {*(self.features or ())}:
            raise ValueError(f"{min(both)} is both among features and among lacks; remove one of the two")
        return self

    def offers(self, feature: str) -> bool:
        if feature in self.lacks:
            return False
        if self.features is None or feature in self.features:
            return True
        # A solver that names no body takes any that a mesh can have.
        if feature in SHAPES:
            return not {*SHAPES} & {*self.features}
        # Released files have only one feature for both k(T) and c(T).
        return feature == "variable-capacity" and "variable-conductivity" in self.features

    @property
    def mesh_file(self) -> str | None:
        return self.mesh_format and f"mesh{SUFFIXES[self.mesh_format]}"

    @property
    def solves_transients(self) -> bool:
        return bool(self.time_order or self.own_steps)

    @property
    def step_order(self) -> float:
        """A solver that picks its own steps is still told a number of them, as for a method of second order."""
        return self.time_order or 2

    def elements_of(self, dimension: int) -> list[str]:
        """Along a line Q and P are the same, and a solver with its own grid need not list both."""
        along_a_line = [name.replace("Q", "P") for name in self.elements if dimension == 1 and not self.mesh_format]
        return [name for name in dict.fromkeys([*self.elements, *along_a_line]) if name in elements(dimension)]

    def order_of(self, element: str) -> float:
        return self.elements.get(element) or self.elements[element.replace("P", "Q")]


class Solver(NamedTuple):
    keys: SolverKeys
    here: Path
    templates: dict[str, str]
    inputs: tuple[Input, ...]  # its own file, its templates, and the files beside it that its command names
    helpers: str  # a digest of the files that its command names

    @property
    def command(self) -> list[str]:
        return self.words(self.keys.command)

    def words(self, command: tuple[str, ...]) -> list[str]:
        """Nothing but these two is ever put into a command."""
        return [word.replace("{here}", str(self.here)).replace("{python}", sys.executable) for word in command]


def load_solver(given: PathLike) -> Solver:
    """The solver of a solver file or of its folder, or else the built-in one of that name."""
    built_in = not Path(given).is_file() and str(given) in SOLVERS
    path = SOLVERS[str(given)] if built_in else Path(given)
    if not path.exists():
        raise InputError(f"{given}: there is no such file or built-in solver; {suggestion(path.stem, SOLVERS)}")
    path = path / "solver.toml" if path.is_dir() else path

    def named(source: Input, file: Path) -> Input:
        return source.model_copy(update={"name": f"built-in solver {given}, {file.name}"}) if built_in else source

    text, source = read_text(path, guess=False)
    keys = validated(SolverKeys, parse_toml(text, source.name), source.name)
    here = path.parent
    templates = {name: read_text(here / name) for name in keys.templates}
    beside = (Path(word.replace("{here}", str(here))) for word in keys.command if word.startswith("{here}"))
    helpers = {file: hashlib.sha256(file.read_bytes()).hexdigest() for file in beside if file.is_file()}
    inputs = [named(source, path), *(named(record, Path(name)) for name, (_, record) in templates.items())]
    inputs += [named(Input(name=str(file), sha256=digest), file) for file, digest in helpers.items()]
    texts = {name: text for name, (text, _) in templates.items()}
    return Solver(keys, here.absolute(), texts, tuple(inputs), "".join(helpers.values()))
