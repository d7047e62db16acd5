"""`init`: something built in, as a start for your own."""

from pathlib import Path

from verify.cases.catalogue import CASES, FORMULAS, SOLVERS
from verify.errors import InputError, suggestion
from verify.progress import log


def start(name: str, out: Path | None) -> str:
    """The text of a case or a formula. A solver has several files, so those are copied, and this lists them."""
    known = {entry: catalogue for catalogue in (CASES, FORMULAS) for entry in catalogue.titles()}
    if name in SOLVERS:
        return "".join(f"{path}\n" for path in _copied(SOLVERS[name], out or Path(name)))
    if name not in known:
        mend = suggestion(name, [*known, *SOLVERS])
        raise InputError(f"{name}: there is no such built-in case, formula or solver; {mend}")
    if out:
        raise InputError(f"--out is for a solver's files; save this one with heatverify init {name} > FILE")
    return known[name].text(name)


def _copied(source: Path, folder: Path) -> list[Path]:
    originals = (path for path in sorted(source.rglob("*")) if path.is_file() and "__pycache__" not in path.parts)
    contents = {folder / path.relative_to(source): path.read_bytes() for path in originals}
    try:
        for path in (path for path, data in contents.items() if path.exists() and path.read_bytes() != data):
            raise InputError(f"{path}: it is there already, and differs; choose another folder with --out")
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from error
    log.info("Run your copy with heatverify run --solver %s", folder / "solver.toml")
    return list(contents)
