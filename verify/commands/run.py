"""`run`: convergence studies of our own solver."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from meshes import cells
from verify.cases.case import Case, CaseLike, built_in_case, load_case
from verify.cases.catalogue import CASES, SUITE
from verify.cases.features import with_features
from verify.cases.record import load_record
from verify.commands.appendices import appendix, has_appendix
from verify.commands.outcome import outcome_of, result_of
from verify.commands.tasks import carried_out
from verify.diagnose.explain import explained
from verify.errors import InputError, blaming
from verify.executor import Executor, Task
from verify.judge.rule import FEWEST_LEVELS
from verify.problems.models import model_name
from verify.provenance import our_code, provenance
from verify.report.findings import Outcome
from verify.report.publish import chapters_wanted, check_folder, publish
from verify.report.views import family_view
from verify.result import Result
from verify.sources.placement.frame import PLACING, PlacementOptions
from verify.sources.solver import spatial, temporal
from verify.sources.solver.user_meshes import UserMesh, load_family
from verify.text.files import PathLike, fingerprint

SOLVES = "solves"  # the usual folder for those of a driven solver, within the report's
_MOST_IN_FULL = 12  # cases; in a longer report each gets about a page
_OWN_OPTIONS = ("tolerance", "methods", "combined", "meshes", "axis", "orientation", "origin", "length_scale")
_FLAGS = {"methods": "method", "meshes": "mesh", "length_scale": "length-scale"}  # where they differ from the keywords


def run(
    *cases: CaseLike,
    elements: Sequence[str] = (),
    levels: int | None = None,
    tolerance: float | None = None,
    methods: Sequence[str] = (),
    combined: bool | None = None,
    model: str | None = None,
    meshes: Sequence[PathLike] = (),
    axis: str | None = None,
    orientation: str | None = None,
    origin: Sequence[float] | str | None = None,
    length_scale: float = 1.0,
    jobs: int = 1,
    scheduler: str | None = None,
    every_case: bool = False,
    solver: PathLike | None = None,
    work: PathLike | None = None,
    fresh: bool = False,
    record: PathLike | None = None,
    out: PathLike | None = None,
) -> Result:
    """Study each case; if none is given, the quick suite or `every_case` that is built in.

    With a `solver` file or name, that program solves every case that it can, in folders under `work`. Earlier
    solves are reused if the coarsest level of their study comes out the same again, and never with `fresh`.

    >>> (study,) = run("rod-fuel", elements=["P1"], levels=3).studies
    >>> study.verdict, study.expected_order
    ('pass', 2.0)
    """
    options = {"elements": elements, "levels": levels, "tolerance": tolerance, "methods": methods, "combined": combined}
    given = PlacementOptions.parse(model, axis, origin, length_scale, orientation=orientation)
    executor = Executor(jobs, scheduler)
    signed, record_file = load_record(record)
    if cases and every_case:
        raise InputError("--all runs every built-in case; drop it, or the names of cases")
    if solver is not None:
        from verify.commands.drive import Drive  # only a driven solver needs templates and processes

        placing = {"meshes": meshes, "axis": axis, "orientation": orientation, "origin": origin}
        refuse_own_options(**options, **placing, length_scale=length_scale)
        work = work or Path(out or "report", SOLVES)
        loaded = _cases(cases, every_case=True, levels=levels)
        drive = Drive.planned(solver, loaded, _in_capitals(elements), given.model, Path(work))
        return drive.run(executor, fresh, signed, record_file, out)
    if fresh:
        raise InputError("--fresh is for the solves of --solver, and there is none; our own solver reuses nothing")
    if work is not None:
        raise InputError("--work is the folder for the solves of --solver, and there is none")
    loaded = _cases(cases, every_case, model=model, **options)
    if not cases:
        loaded = [case for case in loaded if not model or case.options.model in case.problem.symmetry.models]
    if meshes and (levels or not cases):
        raise InputError("--mesh needs a case, and its files are the levels; name the case and drop --levels")
    if given.places_anything and not meshes:
        raise InputError(f"{PLACING} place the files given with --mesh, and there are none")
    check_folder(out)
    brief = len(loaded) > _MOST_IN_FULL
    illustrate = chapters_wanted.get() and not brief
    planned = []
    for case in loaded:
        case.warn()
        family = _family(case, meshes, given, elements) if meshes else []
        modelled = case.with_options(model=family[-1].model.name) if family else case
        planned += [(case, task) for task in _tasks(modelled, family, illustrate, keep_files=out is not None)]
    found = carried_out(planned, executor, brief)
    whole = sum((one.outcome for one in found), Outcome())
    sources = [*(source for case in loaded for source in case.inputs), *record_file]
    sources += [fingerprint(path) for path in meshes if Path(path).is_file()]
    return publish(result_of(whole, our_code(), signed, provenance(sources)), out, found, whole.files)


def prepare(
    *cases: CaseLike,
    solver: PathLike,
    work: PathLike,
    elements: Sequence[str] = (),
    levels: int | None = None,
    model: str | None = None,
    fresh: bool = False,
) -> list[Path]:
    """Write the folder of each solve into `work`, for a solver that runs elsewhere. A later `run` judges them.

    A folder that has a result stays as it is, or with `fresh` is set aside.

    >>> len(prepare("nafems-t2", solver="freefem", work="solves", levels=3))
    3
    """
    from verify.commands.drive import Drive

    loaded = _cases(cases, every_case=True, levels=levels)
    return Drive.planned(solver, loaded, _in_capitals(elements), model and model_name(model), Path(work)).prepare(fresh)


def refuse_own_options(**options: Any) -> None:
    """Refuse the arguments of `run` that a driven solver would ignore."""
    given = options | {"length_scale": options["length_scale"] != 1}
    for name in _OWN_OPTIONS:
        if given[name]:
            raise InputError(f"--{_FLAGS.get(name, name)} is for our own solver, and cannot go with --solver")


def _in_capitals(elements: Sequence[str]) -> list[str]:
    return [name.upper() for name in ([elements] if isinstance(elements, str) else elements)]


def _cases(cases: Sequence[CaseLike], every_case: bool, **options: Any) -> list[Case]:
    """Cases from different folders may share a name; their studies and files must not."""
    loaded = map(load_case, cases) if cases else map(built_in_case, CASES.titles() if every_case else SUITE)
    named: dict[str, Case] = {}
    for number, case in enumerate(loaded, start=1):
        name = case.name
        while spatial.file_stem(name).lower() in named:
            name = f"{number}-{name}"
        named[spatial.file_stem(name).lower()] = replace(case, name=name).with_options(**options)
    return list(named.values())


def _family(case: Case, paths: Sequence[PathLike], given: PlacementOptions, elements: Sequence[str]) -> list[UserMesh]:
    with blaming(case.source.name):
        model = case.model.name if case.options.model else None
    family = load_family(case.problem, paths, replace(given, model=model), case.times[-1])
    source, element = family[-1].source, family[-1].mesh.element
    if {*_in_capitals(elements)} - {element}:
        raise InputError(f"{source}: its cells are {element}, and the element follows the mesh; drop --element")
    return family


def _default_element(case: Case) -> str:
    """A tight tolerance is reached sooner by order than by cells."""
    tolerance = case.options.tolerance or 1
    known = list(cells.elements(case.model.dimension))
    order = 2 if tolerance >= 1e-3 else 4 if tolerance >= 1e-6 else 6
    return [name for name in known if int(name[1]) <= order][-1]


def _tasks(case: Case, given: list[UserMesh], illustrate: bool, keep_files: bool) -> list[Task[Outcome]]:
    options = case.options
    with blaming(case.source.name):
        elements = [given[-1].mesh.element] if given else [*dict.fromkeys(options.elements or [_default_element(case)])]
        for element in elements if not given and (options.combined or not options.methods) else ():
            spatial.require_feasible(case, element)
        if options.methods:
            temporal.transient_times(case)
            pairs = [(element, method) for element in elements for method in dict.fromkeys(options.methods)]
            return [Task(f"{case.name} {e} {m}", partial(_in_time, case, e, m, given, illustrate)) for e, m in pairs]
    study = partial(_in_space, case, given, illustrate, keep_files)
    tasks = [Task(f"{case.name} {element}", partial(study, element, element == elements[0])) for element in elements]
    return tasks + ([Task(f"{case.name} model", partial(appendix, case))] if has_appendix(case, illustrate) else [])


def _in_space(case: Case, given: list[UserMesh], illustrate: bool, keep: bool, element: str, first: bool) -> Outcome:
    """Only the `first` element has pictures of its fields. The meshes and fields are files to `keep`, or not."""
    with blaming(", ".join(one.source for one in given) or case.source.name):
        solved = spatial.on_meshes(case, given) if given else spatial.refine(case, element, keep)
        studies = explained(solved.series, list(solved.studies()))
        return replace(
            outcome_of(case, solved.series, with_features(case, studies), element if illustrate and first else None),
            families=[family_view(element, solved.meshes, case.model, case.problem.domain)] if illustrate else [],
            files=[*solved.files.items(), spatial.field_file(solved)] if keep else [],
        )


def _in_time(case: Case, element: str, method: str, given: list[UserMesh], illustrate: bool) -> Outcome:
    with blaming(", ".join(one.source for one in given) or case.source.name):
        levels = range((case.options.levels or FEWEST_LEVELS) if case.options.combined else 1)
        meshes = [one.mesh for one in given] or [spatial.through_file(case, element, level)[0] for level in levels]
        placement = given[-1].placement if given else spatial.own_placement(case)
        if case.options.combined:
            studies = temporal.refine_together(case, method, meshes, element, placement)
        else:
            studies = temporal.refine_time(case, method, meshes[-1], element, placement)
        families = [family_view(element, meshes, case.model, case.problem.domain)] if illustrate else []
        return Outcome(studies=with_features(case, studies), families=families)
