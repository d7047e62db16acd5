"""How every reader takes bytes, numbers and arrays from a file, without believing its headers."""

import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from meshes.cells import Array, Indices
from meshes.formats.contents import ContentError
from meshes.text import MARKS, decode

_LARGEST_FILE = 2 * 2**30
_MOST_NUMBERS = 100_000_000  # in one array
_BEST_COMPRESSION = 2000  # twice the ratio that deflate can reach
_SHORT_TEXT = 2**22  # bytes that are split into words at once
_PIECE = re.compile(rb"(?s).{1,%d}\S*" % _SHORT_TEXT)  # as many bytes, and the rest of the last word


def require_size(path: Path) -> int:
    size = path.stat().st_size
    if size > _LARGEST_FILE:
        raise ContentError(f"{path.name} is larger than the limit of 2 GiB")
    if size == 0 or not path.is_file():
        raise ContentError("it is a folder" if path.is_dir() else "the file is empty")
    return size


def read_bytes(path: Path) -> bytes:
    """The file, in UTF-8 with no byte-order mark if it is text that has one."""
    require_size(path)
    data = path.read_bytes()
    is_wide = bytes(4) in (data[:8:2], data[1:8:2])
    return decode(data).encode() if is_wide or data.startswith(MARKS) else data


def require_count(claimed: int, available: float) -> None:
    """Refuse a header's claim before anything is allocated for it."""
    if not 0 <= claimed <= available:
        raise ContentError(f"a header claims {claimed:,} entries, more than the file holds; is it cut short?")
    if claimed > _MOST_NUMBERS:
        raise ContentError(f"an array of {claimed:,} entries is beyond the limit of {_MOST_NUMBERS:,}")


def numbers(text: bytes | str, dtype: Any = float) -> Array:
    """Numbers that are separated by white space."""
    try:
        if len(text) < _SHORT_TEXT:
            return np.array(text.split(), float).astype(dtype, copy=False)
        # A list of all the words would take ten times the memory of their numbers.
        pieces = _PIECE.finditer(text.encode() if isinstance(text, str) else text)
        return np.concatenate([_piece(found[0], dtype) for found in pieces])
    except ValueError as error:
        raise ContentError(f"it has text where a number belongs ({str(error).rpartition(': ')[2][:40]})") from error


def _piece(data: bytes, dtype: Any) -> Array:
    if np.dtype(dtype).kind == "i" and data.strip():
        with suppress(ValueError):  # three times as quick, if all are written as integers
            return np.loadtxt([data.translate(bytes.maketrans(b"\r\n", b"  ")).decode()], dtype, None, ndmin=1)
    return np.array(data.split(), float).astype(dtype, copy=False)


def stored_array(dataset: Any, *index: slice) -> Array:
    """An array from HDF5, unless its shape claims more than its storage can hold."""
    stored = dataset.id.get_storage_size() * (_BEST_COMPRESSION if dataset.compression else 1) / dataset.dtype.itemsize
    wanted = math.prod(len(range(*part.indices(size))) for part, size in zip(index, dataset.shape, strict=False))
    require_count(wanted * math.prod(dataset.shape[len(index) :]), 0 if dataset.external else stored)
    return np.asarray(dataset[index])


def lookup(labels: Indices, wanted: Indices, what: str) -> Indices:
    """The positions of the `wanted` among the numbers that a file gives its nodes or cells."""
    order = np.argsort(labels, kind="stable")
    found = np.minimum(np.searchsorted(labels[order], wanted), len(labels) - 1)
    if wanted.size and (not labels.size or (labels[order[found]] != wanted).any()):
        raise ContentError(f"it refers to a {what} that it does not hold")
    return order[found]


def companion(path: Path, name: str) -> Path:
    other = path.parent / name.strip().replace("\\", "/")
    if not other.is_file():
        raise ContentError(f"it needs the file {name.strip()}, which is missing; keep the two together")
    require_size(other)
    return other
