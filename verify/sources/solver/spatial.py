"""A mesh-convergence study of our own solver: one case, one element."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import fem
from meshes import Mesh, write_fields, write_mesh
from meshes.read import read_back
from verify.cases.case import Case
from verify.judge.norms import Field, cell_size, rms
from verify.judge.rule import FEWEST_LEVELS
from verify.judge.series import RefinementSeries
from verify.judge.spacing import Spacing, box_share
from verify.progress import log
from verify.result import TEMPERATURE, Placement, Study, when
from verify.sources.placement.frame import PlacementOptions, frames
from verify.sources.placement.infer import placement_in_words
from verify.sources.solver.memory import most_unknowns, require_room
from verify.sources.solver.model import computed_stresses, conduction
from verify.sources.solver.user_meshes import UserMesh

_USUAL_LEVELS = 4
_PATIENT_LEVELS = 9  # along a line, round-off comes long before any limit on size
_USUAL_UNKNOWNS = 150_000  # the fourth level is solved unasked only up to this size
_PATIENT_UNKNOWNS = 600_000  # and further levels, to settle an inconclusive study, up to this


@dataclass
class Run:
    """The series of every field and time, and the files that belong with them, by name."""

    case: Case
    element: str
    series: list[RefinementSeries]
    meshes: list[Mesh] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)

    @classmethod
    def start(cls, case: Case, element: str, order: int, placement: Placement) -> "Run":
        problem = case.problem
        start = partial(RefinementSeries, problem, placement=placement)
        series = [start(name, t, order + (name == TEMPERATURE)) for name in problem.solution.fields for t in case.times]
        return cls(case, element, series)

    def solve(self, mesh: Mesh, source: str | None, spacing: Spacing | None = None) -> None:
        log.info("%s %s: solving for %s unknowns", self.case.name, self.element, f"{len(mesh.points):,}")
        self.meshes.append(mesh)
        problem, model = self.case.problem, self.case.model
        solutions = fem.solve(conduction(problem, model), mesh, self.case.times)
        points, h = self.case.nodes(mesh), cell_size(mesh)
        on_mesh = partial(Field, points, h=h, mesh=mesh, source=source, model=model, spacing=spacing)
        fields = [on_mesh(one.temperature, noise=one.round_off * rms(one.temperature)) for one in solutions]
        rises = [solution.temperature for solution in solutions]
        for stresses in computed_stresses(problem, model, mesh, rises, problem.solution.fields[1:]):
            for origin, one in zip(fields[: len(solutions)], stresses, strict=True):
                noise = one.gain * origin.noise + one.round_off
                fields.append(replace(origin, values=one.nodal, within=one.within, noise=noise))
        for series, computed in zip(self.series, fields, strict=True):
            series.add(computed)

    @property
    def next_cost(self) -> int:
        """The unknowns of one more level."""
        return int(2**self.case.model.dimension * len(self.meshes[-1].points) * _cost_per_node(self.case))

    def studies(self) -> Iterator[Study]:
        tolerance = self.case.options.tolerance
        for series in self.series:
            inferred = [placement_in_words(series.placement)] if series.placement and series.placement.inferred else []
            study = series.study(self.case.name, self.element, inferred)
            yield _against_tolerance(study, series, tolerance) if tolerance else study


def refine(case: Case, element: str, keep_files: bool) -> Run:
    """Solve on the case's own family."""
    run = Run.start(case, element, case.cell(element).order, own_placement(case))
    while not run.meshes or _wants_another_level(run):
        name = f"meshes/{file_stem(case.name)}-{mesh_label(case, element)}-L{len(run.meshes)}.msh"
        mesh, content = through_file(case, element, len(run.meshes))
        run.solve(mesh, name if keep_files else None)
        if keep_files:
            run.files[name] = content
    return run


def on_meshes(case: Case, family: Sequence[UserMesh]) -> Run:
    run = Run.start(case, family[-1].mesh.element, family[-1].mesh.order, family[-1].placement)
    for one in family:
        run.solve(one.mesh, one.source, one.spacing)
    return run


def own_placement(case: Case) -> Placement:
    """Our axisymmetric meshes have the radius and the axis as x and y."""
    given = PlacementOptions(axis="y" if case.model.name == "axisymmetric" else None)
    return frames(case.problem.domain, given)[0].record(case.model.name, ())


def mesh_label(case: Case, element: str) -> str:
    return element if case.model is case.problem.symmetry.usual_model else f"{case.model.name}-{element}"


def through_file(case: Case, element: str, level: int) -> tuple[Mesh, bytes]:
    """A mesh of the family as it reads back from its file, so that the file that is kept is what was solved on."""
    with TemporaryDirectory() as scratch:
        write_mesh(case.mesh(element, level), path := Path(scratch) / "mesh.msh")
        return read_back(path), path.read_bytes()


def require_feasible(case: Case, element: str, *, whole: bool = False) -> None:
    cell, options = case.cell(element), case.options
    coarsest = case.mesh(element, 0, whole=whole)
    levels = options.levels if options.levels and (whole or not options.tolerance) else FEWEST_LEVELS
    boxes = coarsest.cell_count * box_share(cell.dimension, cell.corners)
    growing = 2 if whole and case.problem.resolution.has_one_layer(cell) else cell.dimension
    unknowns = boxes * cell.order**cell.dimension * 2.0 ** (growing * (levels - 1))
    mend = "lower levels" if options.levels else "choose later times or fewer harmonics"
    # A mesh that is only written needs no factors.
    size = cell.order, min(cell.dimension, 2) if whole else cell.dimension
    require_room(unknowns * _cost_per_node(case), *size, f"{mend} (levels = {levels} with {element})")


def _cost_per_node(case: Case) -> int:
    """Displacements that are coupled to each other cost as much as four temperatures."""
    return 1 if len(case.problem.solution.fields) == 1 else min(case.model.dimension**2, 4)


def _wants_another_level(run: Run) -> bool:
    options = run.case.options
    count, unknowns = len(run.meshes), run.next_cost
    if options.levels and (count >= options.levels or not options.tolerance):
        return count < options.levels
    if count < FEWEST_LEVELS:
        return True
    if unknowns > most_unknowns(run.meshes[-1].order, dimension := run.case.model.dimension):
        return False
    unknowns *= 3 if dimension == 3 else 1  # as they weigh in time
    improvable = [s for s in run.series if s.measurements[-1].errors["L2"] > s.measurements[-1].floors["L2"]]
    verdicts = [series.judge().verdict for series in improvable]
    if options.tolerance:
        short = [series for series in improvable if not _meets(series, options.tolerance)]
        if any(series.judge().verdict != "fail" for series in short):
            return count < _USUAL_LEVELS or _within_reach(run, short, options.tolerance)
    elif count < _USUAL_LEVELS and unknowns <= _USUAL_UNKNOWNS and improvable:
        return True
    # Three levels can mislead, so a failure gets a fourth.
    doubt = "inconclusive" in verdicts or ("fail" in verdicts and count < _USUAL_LEVELS)
    return doubt and unknowns <= _PATIENT_UNKNOWNS and count < _PATIENT_LEVELS


def _within_reach(run: Run, short: list[RefinementSeries], tolerance: float) -> bool:
    """Whether the tolerance would be met on a mesh that fits in memory, even at half an order more than expected."""
    excess = max(s.measurements[-1].errors["L2"] / (tolerance * s.measurements[-1].sizes["L2"] or 1) for s in short)
    order, dimension = run.meshes[-1].order, run.case.model.dimension
    return bool(run.next_cost / 2**dimension * excess ** (dimension / (order + 1.5)) <= most_unknowns(order, dimension))


def _meets(series: RefinementSeries, tolerance: float) -> bool:
    finest = series.measurements[-1]
    return series.name != TEMPERATURE or finest.errors["L2"] <= tolerance * finest.sizes["L2"]


def _against_tolerance(study: Study, series: RefinementSeries, tolerance: float) -> Study:
    error = study.levels[-1].relative_errors.L2
    if series.name != TEMPERATURE or error is None:
        return study
    if _meets(series, tolerance):
        note = f"The relative L2 error is {error:.2e}, below the tolerance {tolerance:g}."
        return study.model_copy(update={"notes": (*study.notes, note)})
    if study.verdict == "fail":
        return study
    finest = series.measurements[-1]
    limit = "round-off" if finest.errors["L2"] <= finest.floors["L2"] else "the limit on levels or memory"
    reason = f"The relative L2 error is {error:.2e}, above the tolerance {tolerance:g}, when {limit} ends the study."
    return study.model_copy(update={"verdict": "inconclusive", "reason": reason, "resolving_power": None})


def field_file(run: Run) -> tuple[str, bytes]:
    """The computed and exact fields on the finest mesh, for ParaView."""
    arrays = {}
    for series in run.series:
        computed = series.fields[-1].values
        label = f"{series.name} {when(series.time).replace(' ', '')}"
        exact = series.exact(series.fields[-1].points).value
        arrays[label] = computed + series.problem.solution.datum(series.name)
        arrays[f"error of {label}"] = (computed - exact).astype(np.float32)
    with TemporaryDirectory() as scratch:
        write_fields(run.meshes[-1], arrays, path := Path(scratch) / "fields.vtu")
        return f"fields/{file_stem(run.case.name)}-{mesh_label(run.case, run.element)}.vtu", path.read_bytes()


def file_stem(name: str) -> str:
    return "".join(letter if letter.isalnum() or letter in "-_" else "_" for letter in name)[:80]
