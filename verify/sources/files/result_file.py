"""Another solver's result file: what it holds, and which field and frame of it are meant."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from meshes import MeshError
from meshes.formats.contents import Contents, Record, Samples
from meshes.read import READERS, read_contents, reading
from verify.errors import InputError, suggestion
from verify.problems.base import TEMPERATURE
from verify.problems.stress import STRESSES
from verify.result import Input, when
from verify.sources.files.columns import table_contents
from verify.text.files import PathLike, fingerprint

_TEMPERATURE = re.compile(r"t|u|theta|nt(11)?|(nd)?temp|(nodal_?)?temperature|temperatur|solution|value")
_STAMP_TOLERANCE = 6e-6  # a time printed to six digits


@contextmanager
def as_bad_input() -> Iterator[None]:
    try:
        yield
    except MeshError as error:
        raise InputError(str(error)) from error


@dataclass(frozen=True)
class Wanted:
    """The exact field to compare with, and the name of the array in the file if the user gave one."""

    field: str | None = None
    array: str | None = None

    @classmethod
    def parse(cls, text: str | None) -> "Wanted":
        field, equals, array = (text or "").partition("=")
        if field in (TEMPERATURE, *STRESSES):
            return cls(field, array if equals else None)
        return cls(None, text)


@dataclass(frozen=True)
class ResultFile:
    path: Path
    contents: Contents
    field: str
    frames: list[Record]

    @classmethod
    def open(cls, path: PathLike, wanted: Wanted) -> "ResultFile":
        path = Path(path)
        with as_bad_input():
            contents = read_contents(path) if path.suffix.lower() in READERS else table_contents(path)
        name = _choose_array(path, contents.records, wanted)
        field = wanted.field or next((stress for stress in STRESSES if _plain(name) == stress), TEMPERATURE)
        frames = [record for record in contents.records if record.name == name]
        if frames[0].components != 1 and (field == TEMPERATURE or frames[0].components not in (6, 9)):
            raise InputError(f"{path}: {name} has {frames[0].components} components, so it cannot be the {field}")
        return cls(path, contents, field, frames)

    @property
    def stamps(self) -> str:
        shown = [f"{frame.time:.10g}" if frame.time is not None else "no stamp" for frame in self.frames]
        return ", ".join(shown if len(shown) <= 12 else [*shown[:6], "…", *shown[-3:]])

    def frame(self, t: float, *, asked: bool) -> Record | None:
        """The frame that is the state at t. If the user has `asked` for t, a placeholder stamp is no objection."""
        times = [frame.time for frame in self.frames]
        if times == [None] or (asked and times == [0] and self.contents.stamps_always):
            return self.frames[0]
        if math.isinf(t):
            # Some solvers write their starting guess at 0 and the steady solution at 1.
            return self.frames[-1] if times in ([0], [1], [0, 1]) or times[-1] == math.inf else None
        gaps = [abs(time - t) if time is not None else math.inf for time in times]
        if gaps.count(min(gaps)) > 1 and min(gaps) <= _STAMP_TOLERANCE * t:
            raise InputError(f"{self.path}: several frames are stamped {t:g}; keep one")
        return self.frames[gaps.index(min(gaps))] if min(gaps) <= _STAMP_TOLERANCE * t else None

    def load(self, t: float) -> tuple[Samples, str]:
        """The values at t, and words that say which frame they are."""
        frame = self.frame(t, asked=True)
        if frame is None:
            raise InputError(f"{self.path}: it has no frame for {when(t)}; its frames are stamped {self.stamps}")
        with as_bad_input(), reading(self.path):
            samples = frame.load()
        place = {True: " at nodes", False: " at cell centres", None: ""}[samples.nodal]
        stamped = "with no time stamp" if frame.time is None else f"stamped {frame.time:.6g}"
        return samples, f"The field {frame.name}{place}, from the frame {stamped}, is taken for {when(t)}."

    def inputs(self) -> list[Input]:
        return [fingerprint(path) for path in dict.fromkeys([self.path, *self.contents.companions])]


def choose_time(files: Sequence[ResultFile], case_times: Sequence[float]) -> float:
    """The one time that the files can sensibly be for."""
    fitting = [t for t in case_times if all(file.frame(t, asked=False) for file in files)]
    if len(fitting) == 1:
        return fitting[0]
    stamp = files[0].frames[0].time
    lone = all(len(file.frames) == 1 for file in files) and stamp not in (None, 0, 1)
    if not fitting and lone and stamp and all(file.frame(stamp, asked=False) for file in files):
        return float(f"{stamp:.12g}")
    choices = ", ".join("steady" if math.isinf(t) else f"{t:.10g}" for t in fitting or case_times)
    odd = next((file for file in files if not any(file.frame(t, asked=False) for t in case_times)), files[0])
    raise InputError(
        f"{odd.path}: choose a time with --time; its frames are: {odd.stamps}; the case's times "
        f"{'that fit ' if fitting else ''}are: {choices}"
    )


def _plain(name: str) -> str:
    return re.sub(r"[\s-]+", "_", re.sub(r"\s*[(\[].*|\s*[_/]\s*(deg|°)?[CKF]$", "", name).strip().lower())


def _choose_array(path: Path, records: Sequence[Record], wanted: Wanted) -> str:
    arrays = {record.name: record for record in records}
    if not arrays:
        raise InputError(f"{path}: it holds no field of values")
    if wanted.array is not None:
        alias = {"t": "NDTEMP"}.get(wanted.array.lower())  # CalculiX's name for the block whose one component is T
        for same in (
            lambda name: name == wanted.array,
            lambda name: _plain(name) == _plain(wanted.array),
            alias.__eq__,
        ):
            if len(found := [name for name in arrays if same(name) is True]) == 1:
                return found[0]
        raise InputError(f"{path}: it has no field {wanted.array}; {suggestion(wanted.array, arrays)}")
    scalars = [name for name, record in arrays.items() if record.components == 1 and not record.whole_numbers]
    if wanted.field in STRESSES:
        tensors = [name for name, record in arrays.items() if record.components in (6, 9)]
        rounds = [
            [name for name in arrays if _plain(name) == wanted.field],
            [name for name in tensors if "stress" in name.lower() or name.lower() in ("s", "sigma")],
            tensors,
            [name for name in scalars if not _TEMPERATURE.fullmatch(_plain(name)) or _plain(name) == "value"],
        ]
    else:
        rounds = [
            [name for name in arrays if name == wanted.field],
            [n for n in scalars if _TEMPERATURE.fullmatch(_plain(n))],
            scalars,
        ]
    choices = next(filter(None, rounds), [])
    if len(choices) != 1:
        option = f"{wanted.field}=NAME" if wanted.field else "NAME"
        raise InputError(f"{path}: choose a field with --field {option}; it has {', '.join(arrays)}")
    return choices[0]
