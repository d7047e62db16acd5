"""Reading a user's file, with a message for each way in which that fails."""

import hashlib
import os
from itertools import count, islice
from pathlib import Path

from meshes.text import decode, is_unicode
from verify.errors import InputError
from verify.result import Input

PathLike = str | os.PathLike[str]
_LARGEST_TEXT = 2**30


def read_text(path: PathLike, *, guess: bool = True) -> tuple[str, Input]:
    """The text of a file, and the record of it for the report. Names in a dossier are no place for a `guess`."""
    try:
        with Path(path).open("rb") as file:
            data = b"".join(islice(iter(lambda: file.read(2**24), b""), _LARGEST_TEXT // 2**24 + 1))
        if len(data) > _LARGEST_TEXT:
            raise InputError(f"{path}: the file is larger than the limit of 1 GiB")
        text = decode(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except UnicodeError as error:
        raise InputError(f"{path}: this is no text, and no format that is known") from error
    if not guess and not text.isascii() and not is_unicode(data):
        raise InputError(f"{path}: it is in a legacy code page, and which one cannot be told; save it as UTF-8")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text, Input(name=printable(os.fspath(path)), sha256=hashlib.sha256(data).hexdigest())


def fingerprint(path: PathLike) -> Input:
    with Path(path).open("rb") as file:
        return Input(name=printable(os.fspath(path)), sha256=hashlib.file_digest(file, "sha256").hexdigest())


def unused_path(stem: PathLike) -> Path:
    """The stem with the first number from 1 on that nothing has yet."""
    paths = (Path(f"{os.fspath(stem)}{number}") for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def printable(text: str) -> str:
    """A name with its control characters and undecodable bytes replaced, so that any output can hold it."""
    return "".join(character if character.isprintable() else "\ufffd" for character in text)
