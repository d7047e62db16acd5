"""Another solver's result file: what it holds, and which field and frame of it are meant."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from meshes import MeshError
from meshes.formats.contents import Contents, Samples, StoredField
from meshes.read import has_reader, read_contents, reading
from verify.errors import InputError, suggestion
from verify.judge.norms import rms
from verify.problems.stress import STRESSES
from verify.result import TEMPERATURE, Input, when
from verify.sources.files.columns import table_contents
from verify.text.files import PathLike, fingerprint

# EnSight files from ParaView add _n or _c to a name.
_TEMPERATURE = re.compile(r"(t|u|theta|\w+_temp|nt(11)?|(nd)?temp|(nodal_?)?temperature?|solution|value)(_[nc])?")
_SAME_VALUE = 1e-5  # relative: six printed digits, twice rounded
_SAMPLE = 1000  # cells, which are enough to tell means from values of their own
_STAMP_TOLERANCE = 6e-6  # a time printed to six digits


@contextmanager
def as_bad_input() -> Iterator[None]:
    try:
        yield
    except MeshError as error:
        # A table's own complaint needs no guess at what went wrong.
        raise InputError(str(error.__cause__ if isinstance(error.__cause__, InputError) else error)) from error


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
    frames: list[StoredField]
    twins: list[StoredField]
    """The same field in the cells, where `frames` has it at the nodes and the user chose neither."""
    chosen: bool = False  # whether the user picked the one frame that is left

    @classmethod
    def open(cls, path: PathLike, wanted: Wanted) -> "ResultFile":
        path = Path(path)
        with as_bad_input():
            contents = read_contents(path) if not _is_sheet(path) and has_reader(path) else table_contents(path)
        places = {(record.name, record.nodal) for record in contents.records}
        both = {name for name, nodal in places if nodal and (name, False) in places}
        records = [
            replace(r, name=f"{r.name} ({'nodes' if r.nodal else 'cells'})") if r.name in both else r
            for r in contents.records
        ]
        if wanted.array not in {record.name for record in records}:
            records = contents.records
        name = _choose_array(path, records, wanted)
        field = wanted.field or (_plain(name) if _plain(name) in STRESSES else TEMPERATURE)
        frames = [record for record in records if record.name == name]
        if frames[0].components != 1 and (field == TEMPERATURE or frames[0].components not in (6, 9)):
            raise InputError(f"{path}: {name} has {frames[0].components} components, so it cannot be the {field}")
        twins = [record for record in frames if name in both and not record.nodal]
        return cls(path, contents, field, [record for record in frames if name not in both or record.nodal], twins)

    def with_frame(self, number: int) -> "ResultFile":
        """The file with only that frame, which is counted from 1, or from the end if it is negative."""
        if not 0 < abs(number) <= len(self.frames):
            counted = f"--frame counts from 1 to {len(self.frames)}, or back from -1"
            raise InputError(f"{self.path}: {counted}; they are stamped {self.stamps}")
        return replace(self, frames=[self.frames[number - (number > 0)]], chosen=True)

    def cells_follow_nodes(self) -> bool:
        """Whether the values in the cells are only the means of those at their corners."""
        if self.contents.stamps_always:  # the formats of finite-element codes
            return True
        with as_bad_input(), reading(self.path):
            nodal, centred = self.frames[-1].load(), self.twins[-1].load()
        (grid, numbers), *_ = centred.cells
        rows, group = next(grid.groups_of(numbers))
        nearest = KDTree(nodal.points).query(grid.points[group.nodes[:_SAMPLE]])[1]
        gaps = np.abs(nodal.values[nearest].mean(axis=1) - centred.values[rows[:_SAMPLE]])
        return bool(gaps.max() <= _SAME_VALUE * np.abs(nodal.values).max())

    @property
    def stamps(self) -> str:
        shown = [f"{frame.time:.10g}" if frame.time is not None else "no stamp" for frame in self.frames]
        return ", ".join(shown if len(shown) <= 12 else [*shown[:6], "…", *shown[-3:]])

    def frame(self, t: float, *, asked: bool) -> StoredField | None:
        """The frame that is the state at t. If the user has `asked` for t, a placeholder stamp is no objection."""
        times = [frame.time for frame in self.frames]
        if times == [None] or (asked and (self.chosen or (times == [0] and self.contents.stamps_always))):
            return self.frames[0]
        if math.isinf(t):
            is_repeated = asked and len(times) > 1 and times[-1] == times[-2]
            if is_repeated and self.frames[-1].load().points.shape != self.frames[-2].load().points.shape:
                fault = "its last frames have one stamp but different meshes"
                raise InputError(f"{self.path}: {fault}; choose with --frame")
            # Some solvers write their starting guess at 0 and the steady solution at 1.
            return self.frames[-1] if asked or times in ([0], [1], [0, 1]) or times[-1] == math.inf else None
        gaps = [abs(time - t) if time is not None else math.inf for time in times]
        if gaps.count(min(gaps)) > 1 and min(gaps) <= _STAMP_TOLERANCE * t:
            raise InputError(f"{self.path}: several frames are stamped {t:g}; choose one with --frame")
        return self.frames[gaps.index(min(gaps))] if min(gaps) <= _STAMP_TOLERANCE * t else None

    def load(self, t: float) -> tuple[Samples, str]:
        """The values at t, and words that say which frame they are."""
        frame = self.frame(t, asked=True)
        if frame is None:
            raise InputError(f"{self.path}: it has no frame for {when(t)}; its frames are stamped {self.stamps}")
        with as_bad_input(), reading(self.path):
            samples = frame.load()
        if blocks := samples.absent_from:
            raise InputError(f"{self.path}: {frame.name} is absent from element block {blocks[0]} of the body")
        place = {True: " at nodes", False: " in cells", None: ""}[samples.nodal]
        stamped = "with no time stamp" if frame.time is None else f"stamped {frame.time:.6g}"
        which = "chosen frame" if self.chosen else "last frame" if math.isinf(t) and len(self.frames) > 1 else "frame"
        note = f"The field {frame.name}{place}, from the {which} {stamped}, is taken for {when(t)}."
        if self.twins:
            other = "cells" if samples.nodal else "nodes"
            option = f'--field "{frame.name} ({other})"'
            note += f" Those on its {other} are taken for derived; {option} checks them instead."
        return samples, note

    def last_change(self, samples: Samples) -> float:
        """The root mean square by which the last frame differs from the one before, unless that is only a start."""
        if len(self.frames) < 2 or [frame.time for frame in self.frames] == [0, 1] or self.frames[-1].time == math.inf:
            return 0.0
        with as_bad_input(), reading(self.path):
            before = self.frames[-2].load().values
        return rms(samples.values - before) if before.shape == samples.values.shape else 0.0

    def inputs(self, t: float) -> list[Input]:
        frame = self.frame(t, asked=True)
        own = Path(str(self.path).rpartition("#")[0]) if _is_sheet(self.path) else self.path
        paths = dict.fromkeys([own, *self.contents.companions, *(frame.files if frame else ())])
        return [fingerprint(path) for path in paths if path.is_file()]


def own_values(files: Sequence[ResultFile]) -> list[ResultFile]:
    """If a field is both at nodes and in cells, the solver's own is in the cells unless those follow the nodes."""
    if all(file.cells_follow_nodes() for file in files if file.twins):
        return list(files)
    return [replace(file, frames=file.twins, twins=file.frames) if file.twins else file for file in files]


def choose_time(files: Sequence[ResultFile], case_times: Sequence[float]) -> float:
    """The one time that the files can sensibly be for."""
    fitting = [t for t in case_times if all(file.frame(t, asked=False) for file in files)]
    if len(fitting) == 1 or tuple(case_times) == (math.inf,):
        return (*fitting, math.inf)[0]
    stamp = files[0].frames[0].time
    # A whole number may count the iterations of a steady run.
    lone = all(len(file.frames) == 1 for file in files) and stamp not in (None, 0, 1)
    is_a_time = lone and stamp and (stamp % 1 or math.inf not in case_times)
    if not fitting and stamp and is_a_time and all(file.frame(stamp, asked=False) for file in files):
        return float(f"{stamp:.12g}")
    choices = ", ".join("steady" if math.isinf(t) else f"{t:.10g}" for t in fitting or case_times)
    odd = next((file for file in files if not any(file.frame(t, asked=False) for t in case_times)), files[0])
    times = f"the case's times {'that fit ' if fitting else ''}are: {choices}"
    raise InputError(f"{odd.path}: choose a time with --time; its frames are: {odd.stamps}; {times}")


def _is_sheet(path: Path) -> bool:
    return "#" in path.name and not path.exists()


def _plain(name: str) -> str:
    return re.sub(r"[\s-]+", "_", re.sub(r"\s*[(\[].*|\s*[_/]\s*(deg|°)?[CKF]$", "", name).strip().lower())


def _choose_array(path: Path, records: Sequence[StoredField], wanted: Wanted) -> str:
    arrays = {record.name: record for record in records}
    if not arrays:
        raise InputError(f"{path}: it holds no field of values")
    if wanted.array is not None:
        same = [name for name in arrays if name == wanted.array]
        alike = [name for name in arrays if _plain(name) == _plain(wanted.array)]
        # NDTEMP is CalculiX's name for the block whose one component is T.
        alias = [name for name in arrays if name == "NDTEMP" and wanted.array.lower() == "t"]
        for found in (same, alike, alias):
            if len(found) == 1:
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
        likely = [name for name in scalars if _TEMPERATURE.fullmatch(_plain(name))]
        rounds = [[name for name in arrays if name == wanted.field], likely, scalars]
    choices = next(filter(None, rounds), [])
    if len(choices) != 1:
        option = f"{wanted.field}=NAME" if wanted.field else "NAME"
        raise InputError(f"{path}: choose a field with --field {option}; it has {', '.join(arrays)}")
    return choices[0]
