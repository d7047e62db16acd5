"""How far the verdict can be trusted: planted defects must not pass, and correct solvers must not fail.

Usage: python -m benchmarks.verdicts [FIRST [others|habits|bands|ours|walls|stresses]...]
FIRST is the first seed. The exit status is 1 if a target is missed.
"""

import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

import fem
import verify
from benchmarks.bands import coverage
from benchmarks.cases import KINDS, random_case
from benchmarks.defects import DEFECTS
from benchmarks.others import trials
from benchmarks.perturb import perturbed
from benchmarks.walls import walls_meet_targets
from meshes.cells import ELEMENTS, Array
from meshes.formats.contents import Samples
from verify.diagnose.explain import explained
from verify.executor import Executor, Task, usual_jobs
from verify.judge.norms import Field, cell_size, rms
from verify.judge.reasons import Judgement
from verify.judge.series import RefinementSeries
from verify.problems.round import RoundProblem
from verify.result import TEMPERATURE, Study, Verdict, worst
from verify.sources.files.fields import external_fields
from verify.sources.placement.frame import PlacementOptions
from verify.sources.solver import spatial
from verify.sources.solver.model import conduction

HELD_OUT = 200_000  # tune on lower seeds only
OTHERS_CORRECT, OTHERS_WRONG, CORRECT_CASES = 1000, 500, 200
HABITUAL, BENT_TUBES = 2000, 40
_MOST_UNKNOWNS = 600_000
_ELEMENTS = (
    "P1",
    "Q2",
    "P2",
    "Q1",
    "P3",
    "Q3",
    "Q4",
    "P1",
    "Q2",
    "P2",
    "Q1",
    "P4",
    "Q5",
    "Q2",
    "P2",
    "Q1",
    "P1",
    "Q6",
    "Q2",
)


@dataclass(frozen=True)
class Trial:
    """The same fields, judged as `run` judges them and, from their nodal values alone, as `check` does."""

    label: str
    run: Verdict
    check: Verdict
    reason: str
    studies: tuple[Study, ...] = ()


def _as_external(series: RefinementSeries, more: Sequence[tuple[Array, Array]] = ()) -> RefinementSeries:
    problem = series.problem
    levels = [*((one.mesh.points, one.values) for one in series.fields if one.mesh), *more]
    results = [
        ("", Samples(np.pad(xy, ((0, 0), (0, 1))), rise[:, None] + problem.solution.datum(), True))
        for xy, rise in levels
    ]
    other = RefinementSeries(problem, series.name, series.time, series.expected)
    for one in external_fields(problem, TEMPERATURE, series.time, results, PlacementOptions())[0]:
        other.add(one)
    return other


def _judged_as_external(solved: spatial.Run) -> list[Judgement]:
    """`run` adds levels by itself. A user of `check` is told to, and does so here, up to the same size."""
    case, ours = solved.case, [series for series in solved.series if series.name == TEMPERATURE]
    meshes, more = list(solved.meshes), list[list[tuple[Array, Array]]]([] for _ in ours)
    while True:
        found = [_as_external(series, levels).judge() for series, levels in zip(ours, more, strict=True)]
        if 4 * len(meshes[-1].points) > _MOST_UNKNOWNS or not any("add a finer level" in one.reason for one in found):
            return found
        meshes.append(mesh := case.mesh(solved.element, len(meshes)))
        for levels, solution in zip(
            more, fem.solve(conduction(case.problem, case.model), mesh, case.times), strict=True
        ):
            levels.append((mesh.points, solution.temperature))


def correct_trial(number: int) -> Trial:
    kind, element, shaken = KINDS[number % len(KINDS)], _ELEMENTS[number % len(_ELEMENTS)], number % 2 == 1
    case = random_case(kind, 1000 + number)
    if shaken and isinstance(case.problem, RoundProblem):
        regular, domain, rng = case.problem.resolution.mesh, case.problem.domain, np.random.default_rng(number)
        vars(case.problem)["mesh"] = lambda *arguments, **options: perturbed(
            regular(*arguments, **options), domain, rng
        )
    solved = spatial.refine(case, element, keep_files=False)
    ours = list(solved.studies())
    theirs = _judged_as_external(solved)
    reasons = [f"run: {s.field}: {s.reason}" for s in ours if s.verdict != "pass"]
    reasons += [f"check: {judged.reason}" for judged in theirs if judged.verdict != "pass"]
    label = f"{case.name} {element} {'perturbed' if shaken else 'structured'}"
    return Trial(
        label, worst(s.verdict for s in ours), worst(judged.verdict for judged in theirs), " ".join(reasons[:2])
    )


def defect_trial(number: int) -> Trial:
    defect = DEFECTS[number]
    problem, cell = verify.load_case(defect.case).problem, ELEMENTS[defect.element]
    series, model = RefinementSeries(problem, TEMPERATURE, defect.time, cell.order + 1), problem.symmetry.usual_model
    while len(series.fields) < 4 or (len(series.fields) < 5 and series.judge().verdict == "inconclusive"):
        mesh = problem.resolution.mesh(cell, [defect.time], len(series.fields))
        values = defect.solver(problem, mesh, defect.time)
        series.add(Field(model.in_body(mesh.points.T), values, cell_size(mesh), 1e-10 * rms(values), mesh, model=model))
    studies = tuple(
        explained([one], [one.study(defect.case, defect.element)])[0] for one in (series, _as_external(series))
    )
    label = f"{defect.name} ({defect.case}, t = {defect.time:g}, {defect.element})"
    return Trial(label, studies[0].verdict, studies[1].verdict, studies[0].reason, studies)


def escaped(number: int, study: Study) -> bool:
    """Whether a defect passed though it is above the stated resolving power, or though none is stated for it."""
    defect = DEFECTS[number]
    if study.verdict != "pass" or defect.cause is None:
        return study.verdict == "pass"
    power = (study.resolving_power or {})[defect.cause]
    return power is not None and (defect.size or 0) > power


def named_first(number: int, study: Study) -> bool:
    """Causes with the very same effect, such as density and specific heat, share the first place if it says so."""
    cause = DEFECTS[number].cause
    if not study.diagnosis:
        return False
    first = study.diagnosis[0]
    twins = ({"density", "specific_heat", "time_offset"}, {"youngs_modulus", "thermal_expansion", "poisson_ratio"})
    same = any({cause, first.cause} <= group for group in twins)
    return cause == first.cause or (same and cause in first.indistinguishable_from)


def others_meet_targets(first: int) -> bool:
    """Solvers that share nothing with ours."""
    kinds = [
        (seed, planted)
        for planted, count in ((False, OTHERS_CORRECT), (True, OTHERS_WRONG))
        for seed in range(first, first + count)
    ]
    found = [
        t
        for t in Executor(usual_jobs()).map([Task(f"series {kind}", partial(trials.trial, *kind)) for kind in kinds])
        if t
    ]
    correct, wrong = found[:OTHERS_CORRECT], found[OTHERS_CORRECT:]
    failed, flaws = [t for t in wrong if t.verdict == "fail"], [t for t in wrong if t.mistake.size is None]
    for odd in [
        *(t for t in correct if t.verdict in ("fail", "refused")),
        *(t for t in wrong if t.escaped),
        *(t for t in failed if not t.named_first),
    ]:
        print(f"{odd.label}: {odd.verdict}, {odd.first_cause} {odd.refusal}")
    verdicts, innocent = Counter(t.verdict for t in correct), [t for t in flaws if t.verdict == "fail"]
    named, blamed, escaped = (
        sum(t.named_first for t in failed),
        sum(t.blames_a_constant for t in innocent),
        sum(t.escaped for t in wrong),
    )
    planted, flawed = (dict(Counter(t.verdict for t in some)) for some in (wrong, flaws))
    tied = sum(t.named_first_or_tied for t in failed)
    print(f"others: {len(correct)} correct series {dict(verdicts)}")
    print(f"others: {len(wrong)} with a mistake {planted}, {escaped} passed above the resolving power")
    print(f"others: of those, {len(flaws)} with right constants {flawed}, {blamed} blamed on one")
    print(f"others: right cause first in {named} of {len(failed)} failures, or in a stated tie {tied}")
    sound = len(found) == len(kinds) and not (verdicts["fail"] or verdicts["refused"] or escaped)
    return (
        sound
        and verdicts["inconclusive"] <= 0.1 * len(correct)
        and named >= 0.95 * len(failed)
        and blamed <= 0.01 * len(innocent)
    )


def habits_meet_targets(first: int) -> bool:
    """Correct solvers of walls and blocks, with the habits of those that are written in-house."""
    tasks = [Task(f"series {seed}", partial(trials.habitual_trial, seed)) for seed in range(first, first + HABITUAL)]
    found = [trial for trial in Executor(usual_jobs()).map(tasks) if trial]
    odd = [trial for trial in found if trial.verdict in ("fail", "refused")]
    for trial in odd:
        print(f"{trial.label}: {trial.verdict}, {trial.first_cause} {trial.refusal}")
    print(f"habits: {len(found)} correct series {dict(Counter(trial.verdict for trial in found))}")
    return len(found) == HABITUAL and not odd


def stress_trial(seed: int) -> list[Study]:
    case = random_case("bent", seed)
    return list(spatial.refine(case, ("Q2", "P2", "Q1", "Q3", "P1")[seed % 5], keep_files=False).studies())


def stresses_meet_targets(first: int) -> bool:
    """Our solver on tubes that bend, from the thinnest to the thickest."""
    tasks = [Task(f"tube {seed}", partial(stress_trial, seed)) for seed in range(first, first + BENT_TUBES)]
    found = [studies for studies in Executor(usual_jobs()).map(tasks) if studies]
    for study in (study for studies in found for study in studies if study.verdict != "pass"):
        print(f"{study.case} {study.element} {study.field}: {study.verdict}. {study.reason}")
    verdicts = Counter(worst(study.verdict for study in studies) for studies in found)
    print(f"stresses: {len(found)} tubes {dict(verdicts)}")
    return len(found) == BENT_TUBES and not verdicts["fail"]


def bands_meet_targets(first: int) -> bool:
    passing, covering = coverage(range(first, first + 2000))
    print(f"gci: of 2000 series {passing:.1%} pass, and the band covers the limit in {covering:.1%} of those")
    return passing > 0.5 and covering >= 0.9


def ours_meet_targets(first: int) -> bool:
    tasks = [Task(f"defect {k}", partial(defect_trial, k)) for k in range(len(DEFECTS))]
    tasks += [Task(f"case {k}", partial(correct_trial, k)) for k in range(first, first + CORRECT_CASES)]
    done = [trial or Trial("worker died", "fail", "fail", "") for trial in Executor(usual_jobs()).map(tasks)]
    defects, correct = done[: len(DEFECTS)], done[len(DEFECTS) :]
    print("| Defect | run | check | First cause |\n|---|---|---|---|")
    for trial in defects:
        causes = dict.fromkeys(study.diagnosis[0].cause if study.diagnosis else "none" for study in trial.studies)
        print(f"| {trial.label} | {trial.run} | {trial.check} | {' / '.join(causes)} |")
    print("\n".join(["", *(f"{t.label}: {t.run} / {t.check}. {t.reason}" for t in correct if t.reason), ""]))
    met = True
    for way, name in enumerate(("run", "check")):
        studies = [trial.studies[way] for trial in defects]
        planted, honest = Counter(s.verdict for s in studies), Counter(getattr(trial, name) for trial in correct)
        escapes = sum(escaped(k, study) for k, study in enumerate(studies))
        constants = [(k, s) for k, s in enumerate(studies) if DEFECTS[k].cause and s.verdict != "pass"]
        named = sum(named_first(k, study) for k, study in constants)
        print(f"{name}: {len(studies)} defects {dict(planted)}, {escapes} passed above the resolving power")
        print(
            f"{name}: right cause first for {named} of the {len(constants)} single-constant defects that did not pass"
        )
        print(f"{name}: {len(correct)} correct cases {dict(honest)}")
        met &= not escapes and not honest["fail"] and named >= 0.9 * len(constants)
        met &= honest["inconclusive"] <= 0.05 * len(correct)
    return met


if __name__ == "__main__":
    parts = {
        "others": others_meet_targets,
        "habits": habits_meet_targets,
        "stresses": stresses_meet_targets,
        "bands": bands_meet_targets,
        "ours": ours_meet_targets,
        "walls": walls_meet_targets,
    }
    start, *chosen = sys.argv[1:] or [str(HELD_OUT)]
    outcomes = [parts[name](int(start)) for name in chosen or parts]
    sys.exit(not all(outcomes))
