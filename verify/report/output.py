"""Writing files: all of them or none, and never over an input or over a file that is not ours as we left it.

A report folder has a ledger with the digest of each file. A file that stands alone ends in a seal instead.
"""

import hashlib
import json
import os
import re
import signal
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from verify.errors import InputError
from verify.progress import log
from verify.text.files import PathLike, fingerprint, unused_path

LEDGER = ".heatverify"
UNPROVED = "unknown"  # in place of the digest of a file that we wrote, and that may have been edited since

_XML_COMMENT = b"<!-- %s -->\n"
_COMMENTS = {".msh": b"$Comments\n%s\n$EndComments\n", ".inp": b"** %s\n", ".h5": b"%s", ".e": b"%s"}


def check_writable(out: PathLike | None) -> None:
    """Refuse a useless folder before the work, not after it."""
    if out is not None:
        existing = next(path for path in (Path(out).absolute(), *Path(out).absolute().parents) if path.exists())
        if not existing.is_dir() or not os.access(existing, os.W_OK):
            raise InputError(f"{out}: {existing} is not a folder that can be written to; choose another with --out")


def require_replaceable(path: Path, is_ours: Callable[[Path], bool]) -> None:
    if path.is_dir():
        raise InputError(f"{path}: a folder is in the way; move it or write elsewhere")
    if path.is_symlink() or (path.exists() and not (path.is_file() and (not path.stat().st_size or is_ours(path)))):
        fault = "heatverify did not write this file, or it has been changed since"
        raise InputError(f"{path}: {fault}; move it or write elsewhere")


def write_sealed(contents: Mapping[str, bytes], folder: Path) -> None:
    for name in contents:
        require_replaceable(folder / name, lambda path: is_sealed(path) or path.read_bytes() == contents[path.name])
    _replace({name: data + _seal(data, Path(name)) for name, data in contents.items()}, folder, (), {})


def is_sealed(path: Path) -> bool:
    data = path.read_bytes()
    length = len(_seal(b"", path))
    return data[-length:] == _seal(data[:-length], path)


def _seal(data: bytes, path: Path) -> bytes:
    """A comment in the file's own language. HDF5 passes over whatever follows its data."""
    return _COMMENTS.get(path.suffix, _XML_COMMENT) % f"heatverify {_digest(data)[:32]}".encode()


def read_ledger(folder: Path) -> dict[str, str] | None:
    """The ledger's digests by name. It drops any name that would lead out of the folder."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        entries = json.loads((folder / LEDGER).read_bytes())["sha256"].items()
        return {name: digest for name, digest in entries if re.fullmatch(r"(\w+/)?[\w-][\w.-]*", name)}
    return None


def write_with_ledger(
    contents: Mapping[str, bytes], folder: Path, earlier: Mapping[str, str], keep: Collection[str], inputs: set[str]
) -> None:
    """Replace the `earlier` files. Of those, the names `keep` and any whose digest is among the `inputs` stay.

    An unproved file is not removed, but moved into a folder `earlier1`.
    """
    digests = {name: _digest(data) for name, data in contents.items()}
    found = {name: fingerprint(folder / name).sha256 for name in {*earlier, *contents} if (folder / name).is_file()}
    ours = {name for name, digest in found.items() if earlier.get(name) in (digest, UNPROVED)}
    changed = {name: data for name, data in contents.items() if found.get(name) != digests[name]}
    for name in changed:
        if found.get(name) in inputs:
            raise InputError(f"{folder / name}: this input would be overwritten; choose another --out")
        require_replaceable(folder / name, lambda path: path.relative_to(folder).as_posix() in ours)
    staying = {name: earlier[name] for name in ours - contents.keys() if name in keep or found[name] in inputs}
    require_replaceable(folder / LEDGER, lambda _: read_ledger(folder) is not None)
    ledger = json.dumps({"sha256": staying | digests}, indent=0, sort_keys=True).encode()
    stale = ours - contents.keys() - staying.keys()
    aside = unused_path(folder / "earlier")
    saved = {folder / name: aside / name for name in ours & {*stale, *changed} if earlier[name] == UNPROVED}
    _replace({LEDGER: ledger} | changed, folder, stale, saved)
    if saved:
        log.warning("%s: the earlier report is kept here, since any of its files may have been edited", aside)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _replace(contents: Mapping[str, bytes], folder: Path, stale: Collection[str], saved: Mapping[Path, Path]) -> None:
    """Write aside, then move the old files out and the new ones in. A failure undoes every move.

    Old files that are `saved` go to the places that it gives.
    The last file of `contents` is the first to go and the last to come, so it never stands beside another set's files.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".heatverify-", dir=folder) as staging:
            leaving = [folder / name for name in (*reversed(list(contents)), *stale) if (folder / name).exists()]
            moves = [(path, saved.get(path, Path(staging, f"old{number}"))) for number, path in enumerate(leaving)]
            for number, (name, data) in enumerate(contents.items()):
                moves.append((Path(staging, f"new{number}"), folder / name))
                moves[-1][0].write_bytes(data)
            with _uninterrupted(), ExitStack() as undo:
                for source, target in moves:
                    for parent in (parent for parent in reversed(target.parents) if not parent.is_dir()):
                        parent.mkdir()
                        undo.callback(parent.rmdir)
                    source.replace(target)
                    undo.callback(target.rename, source)
                undo.pop_all()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written, and is left as it was: {error.strerror}") from error


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block has ended."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda received, _: caught.append(received)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
