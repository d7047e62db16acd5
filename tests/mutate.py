"""Mutation testing: `python -m tests.mutate [--again] [judge | diagnose | judge/rule ...]`. See CONTRIBUTING.md."""

import argparse
import ast
import copy
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
PARTS = ("judge", "diagnose")
PACKAGES = ("analytic", "fem", "meshes", "verify")
FACTOR = 1.5  # by which each constant is scaled up and down
PATIENCE = 600  # seconds, after which the tests of a scaled constant count as hanging
PYTEST_OPTIONS = [
    *("-m", "not long", "--assert=plain", "--tb=no"),
    *("-p", "tests.mutate"),  # for the order of the tests
    *("-p", "no:cacheprovider", "-p", "no:xdist", "-p", "no:unraisableexception"),  # which take longer than the tests
]


def pytest_collection_modifyitems(items):
    """The mutated module's own tests come first, since they are the likeliest to fail."""
    items.sort(key=lambda item: (os.environ["MUTATED_MODULE"] not in item.path.stem, item.nodeid))


@dataclass(frozen=True)
class Mutant:
    name: str
    place: str
    """The function, method or constant that it changes."""
    before: ast.AST
    after: ast.AST

    def changed_lines(self) -> tuple[str, str]:
        """The lines that differ, in Python's own spelling, which no formatter changes."""
        before, after = (ast.unparse(tree).splitlines() for tree in (self.before, self.after))
        removed = Counter(before) - Counter(after)
        added = Counter(after) - Counter(before)
        return " ".join(map(str.strip, removed)), " ".join(map(str.strip, added))

    def is_wording(self) -> bool:
        """Whether it only changes a string of several words. mutmut does that by putting XX at both ends."""
        texts = (node.value for node in ast.walk(self.after) if isinstance(node, ast.Constant))
        return any(isinstance(text, str) and text.startswith("XX") and " " in text for text in texts)

    def is_meant_by(self, entry: str) -> bool:
        place, _, fragment = entry.partition(": ")
        before, after = self.changed_lines()
        return place == self.place and after.count(fragment) > before.count(fragment)


class Workshop:
    """A copy of the project in which one module is mutated."""

    def __init__(self, part: str, module: str) -> None:
        self.folder = ROOT / "build" / "mutate" / f"{part}.{module}"
        self.path = Path("verify", part, f"{module}.py")
        self.source = (ROOT / self.path).read_text(encoding="utf-8")
        self.tests = f"tests/{part}"
        shutil.rmtree(self.folder, ignore_errors=True)
        for name in (*PACKAGES, "tests"):
            shutil.copytree(ROOT / name, self.folder / name)
        settings = {
            "source_paths": PACKAGES,
            "only_mutate": [self.path.as_posix()],
            "pytest_add_cli_args_test_selection": [self.tests],
            "pytest_add_cli_args": PYTEST_OPTIONS,
            "disable_mutation_types": ["string.lower", "string.upper"],  # they repeat what "string.wrap" shows
            "use_git_change_detection": False,
        }
        lines = [(ROOT / "pyproject.toml").read_text(encoding="utf-8"), "[tool.mutmut]"]
        lines += [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
        (self.folder / "pyproject.toml").write_text("\n".join(lines), encoding="utf-8")

    def run(self, *command: str, timeout: float | None = None) -> subprocess.CompletedProcess[str]:
        environment = os.environ | {"PYTHONPATH": "", "OPENBLAS_NUM_THREADS": "1", "MUTATED_MODULE": self.path.stem}
        arguments = [sys.executable, "-m", *command]
        return subprocess.run(
            arguments, cwd=self.folder, env=environment, capture_output=True, text=True, timeout=timeout
        )

    def write(self, tree: ast.Module) -> None:
        path = self.folder / self.path
        path.write_text(ast.unparse(tree), encoding="utf-8")
        # Python would take its compiled copy for a file of the same size that was written in the same second.
        for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
            compiled.unlink()

    def passes(self, tree: ast.Module) -> bool:
        self.write(tree)
        try:
            return self.run("pytest", "-x", *PYTEST_OPTIONS, self.tests, timeout=PATIENCE).returncode == 0
        except subprocess.TimeoutExpired:
            return False

    def try_constants(self, only: set[str] | None) -> Iterator[tuple[Mutant, bool]]:
        """Each mutant of a constant, and whether it survives."""
        tree = ast.parse(self.source)
        if not self.passes(tree):
            sys.exit(f"The tests of {self.path.parent} are missing, or fail without any mutation.")
        for place, statement in constants(tree):
            before = copy.deepcopy(statement)
            numbers = [node for node in ast.walk(statement) if type(getattr(node, "value", None)) in (int, float)]
            for index, number in enumerate(numbers):
                original = number.value
                for number.value in scaled(original):
                    mutant = Mutant(f"{place}[{index}]={number.value}", place, before, copy.deepcopy(statement))
                    if only is None or mutant.name in only:
                        yield mutant, self.passes(tree)
                number.value = original

    def try_functions(self, only: set[str] | None) -> Iterator[tuple[Mutant, bool]]:
        """Each of mutmut's mutants, and whether it survives."""
        names = ["*"] if only is None else [name for name in only if "__mutmut_" in name]
        if not names:
            return
        self.write(undecorated(ast.parse(self.source)))
        outcome = self.run("mutmut", "run", "--max-children", "1", *names)
        if outcome.returncode:
            sys.exit(f"mutmut failed on {self.path}:\n{outcome.stdout[-3000:]}{outcome.stderr[-3000:]}")
        mutated = ast.parse((self.folder / "mutants" / self.path).read_bytes())
        definitions = (node for node in ast.walk(mutated) if isinstance(node, ast.FunctionDef))
        functions = {node.name: node for node in definitions if "__mutmut_" in node.name}
        for function in functions.values():
            function.name = "_"
        results = self.run("mutmut", "results", "--all", "true").stdout
        for name, status in re.findall(r"(\S+__mutmut_\d+): (.+)", results):
            if only is None or name in only:
                function = name.rpartition(".")[2]
                stem = function.rpartition("__mutmut_")[0]  # x_function or xǁClassǁmethod
                place = stem.rpartition("ǁ")[2] if "ǁ" in stem else stem.removeprefix("x_")
                mutant = Mutant(name, place, functions[f"{stem}__mutmut_orig"], functions[function])
                yield mutant, status not in ("killed", "timeout", "segfault")


def constants(scope: ast.Module | ast.ClassDef) -> Iterator[tuple[str, ast.stmt]]:
    """The assignments outside functions, which mutmut leaves alone."""
    for statement in scope.body:
        match statement:
            case ast.ClassDef():
                yield from constants(statement)
            case ast.Assign(targets=[target]) | ast.AnnAssign(target=target):
                yield ast.unparse(target), statement


def scaled(number: float) -> list[float]:
    if number == 0:
        return [number + 1]
    if isinstance(number, int):
        return [max(int(number * FACTOR), number + 1), int(number / FACTOR)]
    return [float(f"{number * FACTOR:.3g}"), float(f"{number / FACTOR:.3g}")]


def undecorated(scope: ast.Module | ast.ClassDef) -> ast.Module | ast.ClassDef:
    """Turns `@property def f` into `def f` and `f = property(f)`, since mutmut skips decorated functions."""
    body = []
    for statement in scope.body:
        body.append(undecorated(statement) if isinstance(statement, ast.ClassDef) else statement)
        while isinstance(statement, ast.FunctionDef) and statement.decorator_list:
            decorator = ast.unparse(statement.decorator_list.pop())
            body += ast.parse(f"{statement.name} = {decorator}({statement.name})").body
    scope.body = body
    return scope


def explanations(part: str, module: str) -> list[str]:
    path = ROOT / "tests" / part / "survivors.toml"
    groups = tomllib.loads(path.read_text(encoding="utf-8")).get("survivors", []) if path.exists() else []
    return [entry for group in groups if group["why"] for entry in group.get(module, [])]


def mutate(part: str, module: str, again: bool) -> Counter[str]:
    """Prints what needs attention in one module, and counts its mutants by their fate."""
    workshop = Workshop(part, module)
    record = workshop.folder.with_name(f"{part}.{module}.survivors")
    only = set(record.read_text(encoding="utf-8").split()) if again and record.exists() else None
    outcomes = [*workshop.try_constants(only), *workshop.try_functions(only)]
    shutil.rmtree(workshop.folder)
    survivors = [mutant for mutant, survives in outcomes if survives]
    record.write_text("\n".join(mutant.name for mutant in survivors), encoding="utf-8")

    entries = explanations(part, module)
    fates = Counter(killed=len(outcomes) - len(survivors), wording=0, explained=0, unexplained=0)
    for mutant in survivors:
        if mutant.is_wording():
            fates["wording"] += 1
        elif any(map(mutant.is_meant_by, entries)):
            fates["explained"] += 1
        else:
            fates["unexplained"] += 1
            print("{}\n  - {}\n  + {}".format(mutant.place, *mutant.changed_lines()))
    for entry in entries:
        if not any(mutant.is_meant_by(entry) for mutant in survivors):
            print(f"No survivor needs this explanation any more: {entry}")
    print(f"{part}/{module}: {summary(fates)}", flush=True)
    return fates


def summary(fates: Counter[str]) -> str:
    return ", ".join([f"{fates.total()} mutants", *(f"{count} {fate}" for fate, count in fates.items())])


def main() -> None:
    modules = [(part, path.stem) for part in PARTS for path in sorted((ROOT / "verify" / part).glob("[!_]*.py"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=PARTS, help="parts or modules, such as judge or judge/rule")
    parser.add_argument("--again", action="store_true", help="try only the survivors of each module's last run")
    options = parser.parse_args()
    chosen = []
    for target in options.targets:
        found = [(part, module) for part, module in modules if target in (part, f"{part}/{module}")]
        if not found:
            parser.error(f"{target} is not {' or '.join(PARTS)}, nor one of their modules, such as judge/rule")
        chosen += found
    fates = Counter()
    for part, module in chosen:
        fates.update(mutate(part, module, options.again))
    print(f"In all: {summary(fates)}")
    sys.exit(1 if fates["unexplained"] else 0)


if __name__ == "__main__":
    main()
