"""Files that ship with the package, and are named in place of a user's own."""

import hashlib
from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from verify.errors import InputError, suggestion
from verify.result import Input
from verify.text.files import PathLike, printable, read_text


@dataclass(frozen=True)
class Catalogue:
    folder: Traversable
    kind: str

    def titles(self) -> dict[str, str]:
        """Each name, with the comment on the first line of its file."""
        names = sorted(
            entry.name.removesuffix(".toml") for entry in self.folder.iterdir() if entry.name.endswith(".toml")
        )
        return {name: self.text(name).partition("\n")[0].removeprefix("# ") for name in names}

    def text(self, name: str) -> str:
        return (self.folder / f"{name}.toml").read_text(encoding="utf-8")

    def read(self, name: PathLike) -> tuple[str, Input, str]:
        """The text of the file of that name, or else of the built-in one; its record; and its short name."""
        path = Path(name)
        if not path.is_file() and str(name) in self.titles():
            text = self.text(str(name))
            return (
                text,
                Input(name=f"built-in {self.kind} {name}", sha256=hashlib.sha256(text.encode()).hexdigest()),
                str(name),
            )
        if not path.exists():
            raise InputError(
                f"{name}: there is no such file or built-in {self.kind}; {suggestion(path.stem, self.titles())}"
            )
        return *read_text(name), printable(path.stem)


CASES = Catalogue(files("verify") / "cases" / "builtin", "case")
FORMULAS = Catalogue(files("verify") / "formulas" / "builtin", "formula")
