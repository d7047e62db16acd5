"""The statement of a problem, as other solvers and the report are given it."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import verify
from tests.support import DATA
from verify.cases.catalogue import CASES
from verify.cases.features import features_at
from verify.report.html import mathml
from verify.report.sections.physics import equations
from verify.sources.driven.model_file import physics

# The shell and Bessel functions cannot be stated in model.json.
STATED = [name for name in CASES.titles() if not name.startswith("shell") and name != "manufactured-axisymmetric"]
MORE = [DATA / "reference" / f"{name}.toml" for name in ("tube-half-cosine", "tube-fixed-wall", "wall-hollow-sphere")]


class Written:
    """The text of model.json beside the exact solution, at points [xyz, point] of a solid model."""

    def __init__(self, name):
        case = verify.load_case(name)
        self.problem, self.t = case.problem, max([t for t in case.times if t < math.inf] or case.times)
        stated = physics(self.problem.statement, self.problem.symmetry.model("solid"), steady=math.isinf(self.t))
        self.model, self.domain = json.loads(json.dumps(stated, default=str)), self.problem.domain

    def temperature(self, points, later=0.0):
        solution = self.problem.solution
        return solution.datum() + solution.exact("temperature", points, self.t + later).value

    def value(self, text, points):
        names = dict(zip("xyz", points, strict=True)) | {"t": self.t, "T": self.temperature(points)}
        return eval(text, vars(np) | names) + 0 * points[0]

    def flow(self, region, points):
        """k ∇T."""
        data = self.model["regions"][region]
        k = [self.value(data.get(f"conductivity_{axis}", data.get("conductivity")), points) for axis in "xyz"]
        return k * self.problem.solution.exact("temperature", points, self.t).gradient

    def points(self, **fixed):
        """A few points with these coordinates, at odd places in the other directions."""
        shares = np.array([0.31, 0.47, 0.83])
        bounds = dict.fromkeys(self.domain.directions, (0.0, 1.0)) | self.domain.bounds
        places = {name: low + shares * (high - low) for name, (low, high) in bounds.items()} | fixed
        return self.domain.points(*places.values())


@pytest.fixture(scope="module", params=[*STATED, *MORE], ids=lambda name: Path(name).stem)
def written(request):
    return Written(request.param)


def test_the_exact_solution_obeys_the_equation_in_model_json(written):
    domain = written.domain
    for region, data in enumerate(written.model["regions"]):
        low, high = domain.edges[region : region + 2]
        points = written.points(**{domain.across: low + (high - low) * np.array([0.2, 0.6, 0.97])})
        step = 1e-5 * (high - low)
        parts = [
            (written.flow(region, points + way[:, None]) - written.flow(region, points - way[:, None]))[axis]
            / (2 * step)
            for axis, way in enumerate(step * np.eye(3))
        ]
        parts.append(written.value(data["source"], points))
        if written.t < math.inf:
            # Backwards, since the time may lie on the corner of a history.
            moment = 1e-5 * written.t
            now, before, earlier = (written.temperature(points, -k * moment) for k in range(3))
            parts.append(
                -written.value(data["heat_capacity"], points) * (3 * now - 4 * before + earlier) / (2 * moment)
            )
        size = np.abs(parts).max() + np.abs(written.flow(region, points)).max() / (high - low)
        assert np.abs(np.sum(parts, axis=0)).max() <= 1e-5 * size


def test_the_exact_solution_meets_the_wall_conditions_in_model_json(written):
    domain = written.domain
    largest = np.abs(written.flow(0, written.points(**{domain.across: np.mean(domain.edges[:2])}))).max()
    for wall, side in domain.walls.items():
        points = written.points(**{side.direction: side.place + np.zeros(3)})
        data = {key: written.value(text, points) for key, text in written.model["boundaries"].get(wall, {}).items()}
        own = written.temperature(points)
        if "temperature" in data:
            assert own == pytest.approx(data["temperature"], rel=1e-9, abs=1e-9)
            continue
        normal = domain.outwards(points) if side.direction == "r" else np.eye(3)["xyz".index(side.direction)][:, None]
        conducted = -side.inwards * np.sum(normal * written.flow(domain.region_at(side), points), axis=0)
        given = data.get("flux", 0) + data.get("film_coefficient", 0) * (data.get("fluid_temperature", 0) - own)
        given += data.get("radiation_coefficient", 0) * (data.get("surroundings_temperature", 0) ** 4 - own**4)
        assert conducted == pytest.approx(given, abs=1e-6 * max(largest, np.abs(given).max()))


@pytest.mark.parametrize("name", ["wall-touching-blocks", "wall-fuel-pin", "wall-furnace"])
def test_the_exact_solution_jumps_as_the_contacts_in_model_json_say(name):
    written = Written(name)
    domain = written.domain
    assert domain.contacts
    for region, contact in zip(domain.contacts, written.model["contacts"], strict=True):
        assert contact["between"] == [f"contact{region}_inner", f"contact{region}_outer"]
        inside, outside = (
            written.points(**{domain.across: domain.edges[region] * (1 + way)}) for way in (-1e-13, 1e-13)
        )
        flux = -np.sum(domain.outwards(outside) * written.flow(region, outside), axis=0)
        jump = written.temperature(inside) - written.temperature(outside)
        assert flux == pytest.approx(float(contact["conductance"]) * jump, rel=1e-7)


@pytest.mark.parametrize("name", CASES.titles())
def test_every_statement_can_be_typeset(name):
    problem = verify.load_case(name).problem
    for equation in equations(problem.statement, steady=problem.steady_only):
        assert "\\" not in mathml(equation)


def test_the_equations_show_what_the_case_has_and_no_more():
    text = " ".join(equations(verify.load_case("nafems-t2").problem.statement, steady=True))
    for part in ("k = 55.6", "T = 1000", r"5.5566 \times 10^{-8}", "{300}^4 - T^4"):
        assert part in text
    for part in ("Q", "contact", r"\rho c"):
        assert part not in text


CAPACITY_ALONE = """
problem = "manufactured"
geometry = "slab"
outer_radius = 1.0
temperature = "300 + t*sin(x)"
conductivity = 2.0
density = 1.0
specific_heat = "1 + T/100"
times = [1.0]
"""


def test_a_solver_without_c_of_t_is_told_that_the_case_is_not_covered(cli_json):
    Path("case.toml").write_text(CAPACITY_ALONE)
    result = cli_json("run", "case.toml", "--solver", "python")
    assert ([*result["studies"]], [*result["checks"]]) == ([], [])
    assert "variable-capacity" in result["not_covered"][0]["reason"]


def test_c_of_t_plays_no_part_in_a_steady_state():
    case = verify.load_case(DATA / "reference" / "wall-varying-conductivity.toml")
    assert "variable-capacity" in features_at(case, case.times[0])
    assert "variable-capacity" not in features_at(case, math.inf)


def test_k_of_t_claims_c_of_t_too_unless_the_solver_file_says_that_it_lacks_it(cli, refusal):
    cli("init", "freefem")
    assert verify.prepare("aster-ttnl302", solver="freefem/solver.toml", work="work")
    with Path("freefem/solver.toml").open("a") as file:
        file.write('lacks = ["c(T)"]\n')
    assert not verify.prepare("aster-ttnl302", solver="freefem/solver.toml", work="work")
    assert verify.prepare("ansys-vm102", solver="freefem/solver.toml", work="work")
    Path("freefem/solver.toml").write_text(Path("freefem/solver.toml").read_text().replace("c(T)", "flux"))
    assert "flux is both" in refusal("run", "--solver", "freefem/solver.toml")
