"""Verdicts on random walls and blocks: correct, in any model and element, and with one wrong constant."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from operator import getitem
from typing import Any

import numpy as np

import fem
from benchmarks.cases import WALLS, random_case
from meshes.cells import elements
from meshes.formats.contents import Samples
from verify.cases.case import Case
from verify.commands.external import study_of
from verify.executor import Executor, Task, usual_jobs
from verify.judge.series import RefinementSeries
from verify.result import TEMPERATURE, Study, worst
from verify.sources.placement.frame import PlacementOptions
from verify.sources.solver import spatial
from verify.sources.solver.model import conduction
from verify.text.keys import key_at

COUNT = 150
Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Trial:
    label: str
    run: str
    reason: str
    wrong: str
    factor: float
    checked: Study


def nodal_study(case: Case, element: str, path: Path = (), factor: float = 1.0, levels: int = 4) -> Study:
    """`check` at the last time, of a solver that has one constant times a factor and prints eight digits."""
    keys = case.problem.constants.model_dump(mode="json" if case.problem.kind == "wall" else "python")
    if path:
        holder = reduce(getitem, path[:-1], keys)
        holder[path[-1]] = np.multiply(holder[path[-1]], factor).tolist()
    actual, t, results = case.problem.changed(**keys), case.times[-1], []
    for level in range(levels):
        mesh = replace(case, times=(t,)).mesh(element, level, whole=True)
        values = actual.solution.datum() + fem.solve(conduction(actual, case.model), mesh, [t])[0].temperature
        printed = np.array([float(f"{value:.8g}") for value in values])
        points = np.pad(mesh.points, ((0, 0), (0, 3 - mesh.dimension)))
        results.append((f"level {level}", Samples(points, printed[:, None], nodal=True)))
    series = RefinementSeries(case.problem, TEMPERATURE, t, case.cell(element).order + 1)
    return study_of(case, series, results, PlacementOptions())


def _constants(keys: Any) -> Iterator[Path]:
    for k, layer in enumerate(keys.get("layers", ())):
        yield from (("layers", k, key) for key in ("conductivity", "contact_conductance", "source") if layer[key])
        yield from [("layers", k, "conductivity", 1)] * isinstance(layer["conductivity"], tuple)
    yield from (
        ("outer", key) for key in ("film_coefficient", "radiation_coefficient") if keys.get("outer", {}).get(key)
    )
    yield from [("density",)] * ("density" in keys)


def trial(seed: int) -> Trial:
    case, rng = random_case(WALLS[seed % len(WALLS)], seed), np.random.default_rng(seed)
    model = rng.choice([name for name in case.problem.symmetry.models if name != "solid"])
    case = case.with_options(model=str(model))
    element = str(rng.choice([name for name in elements(case.model.dimension) if int(name[1]) <= 4]))
    studies = list(spatial.refine(case, element, keep_files=False).studies())
    reason = " ".join(study.reason for study in studies if study.verdict != "pass")
    paths, factor = (
        list(_constants(case.problem.constants.model_dump())),
        1 + rng.choice([-1, 1]) * rng.uniform(0.02, 0.3),
    )
    path = paths[rng.integers(len(paths))]
    checked = nodal_study(case, "P1" if model == "line" else "Q1", path, factor)
    return Trial(
        f"{case.name} {model} {element}", worst(s.verdict for s in studies), reason, key_at(path), factor, checked
    )


def walls_meet_targets(first: int) -> bool:
    tasks = [Task(f"wall {seed}", partial(trial, seed)) for seed in range(first, first + COUNT)]
    trials = [one for one in Executor(usual_jobs()).map(tasks) if one]
    named: Counter[str] = Counter()
    for one in trials:
        causes, power = [c.cause for c in one.checked.diagnosis], (one.checked.resolving_power or {}).get(one.wrong)
        if one.checked.verdict == "fail":
            outcome = (
                "first" if one.wrong in causes[:1] else "tied" if one.wrong in causes else "wrong" if causes else "none"
            )
        else:
            outcome = "escaped" if power and abs(one.factor - 1) > power else one.checked.verdict
        named[outcome] += 1
        if one.run != "pass" or outcome in ("wrong", "none", "escaped"):
            print(f"{one.label}: {one.run}. {one.reason} With {one.wrong} × {one.factor:.3g}: {outcome} {causes}")
    correct = Counter(one.run for one in trials)
    print(f"walls: {len(trials)} correct {dict(correct)}; with a wrong constant {dict(named)}")
    return len(trials) == COUNT and not (correct["fail"] or named["escaped"]) and named["wrong"] <= 0.02 * COUNT
