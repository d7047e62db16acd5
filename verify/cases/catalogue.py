"""Files that ship with the package, and are named in place of a user's own."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from verify.errors import InputError, suggestion
from verify.result import Input
from verify.text.files import PathLike, printable, read_text


@dataclass(frozen=True)
class Catalogue:
    folders: tuple[Traversable, ...]
    kind: str

    @cached_property
    def _files(self) -> dict[str, Traversable]:
        entries = (file for folder in self.folders for file in sorted(folder.iterdir(), key=lambda one: one.name[:-5]))
        return {entry.name.removesuffix(".toml"): entry for entry in entries if entry.name.endswith(".toml")}

    def titles(self) -> dict[str, str]:
        """Each name, with the comment on the first line of its file."""
        return {name: self.text(name).partition("\n")[0].removeprefix("# ") for name in self._files}

    def text(self, name: str) -> str:
        return self._files[name].read_text(encoding="utf-8")

    def built_in(self, name: str) -> tuple[str, Input]:
        text = self.text(name)
        return text, Input(name=f"built-in {self.kind} {name}", sha256=hashlib.sha256(text.encode()).hexdigest())

    def read(self, name: PathLike) -> tuple[str, Input, str]:
        """The text of the file of that name, or else of the built-in one; its record; and its short name."""
        path = Path(name)
        if not path.is_file() and str(name) in self._files:
            return *self.built_in(str(name)), str(name)
        if not path.exists():
            mend = suggestion(path.stem, self.titles())
            raise InputError(f"{name}: there is no such file or built-in {self.kind}; {mend}")
        return *read_text(name), printable(path.stem)


BENCHMARKS = Catalogue((files("verify") / "cases" / "benchmarks",), "case")
CASES = Catalogue((files("verify") / "cases" / "builtin", *BENCHMARKS.folders), "case")
FORMULAS = Catalogue((files("verify") / "formulas" / "builtin",), "formula")
_SOLVERS = Path(str(files("verify")), "sources", "driven", "builtin")
SOLVERS = {name: _SOLVERS / name for name in ("calculix", "freefem", "openfoam", "python")}

# The quick suite: every kind of problem, and every feature but c(T), whose cases take too long.
SUITE = (
    "tube-boiler",
    "tube-stress",
    "disc-stepped",
    "rod-six-lobes",
    "shell-softening",
    "wall-fuel-pin",
    "wall-radiating-pipe",
    "aster-tpnv01",
    "nafems-t3",
    "ansys-vm113",
    "manufactured-plane",
)
