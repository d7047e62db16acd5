import ast
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {"analytic": set(), "meshes": set(), "fem": {"meshes"}, "verify": {"analytic", "meshes", "fem"}}
# From the bottom up. Each imports only from itself and from the rows before it.
LAYERS = [
    "errors exhibits maximum progress",
    "result executor",
    "provenance",
    "text",
    "problems",
    "cases",
    "judge",
    "diagnose",
    "sources",
    "report",
    "formulas literature",
    "commands",
    "console",
    "cli",
    "__main__",
]
HEIGHT = {name: height for height, row in enumerate(LAYERS) for name in row.split()}
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(path.read_bytes())
    for package in MAY_IMPORT
    for path in (ROOT / package).rglob("*.py")
}


def imported(tree):
    """Wherever the import stands, in a function too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            yield from (name if (name := f"{node.module}.{a.name}") in TREES else node.module for a in node.names)


IMPORTS = {module: set(imported(tree)) & TREES.keys() for module, tree in TREES.items()}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_follow_the_arrows(package):
    used = {name.partition(".")[0] for module in TREES if module.startswith(package) for name in IMPORTS[module]}
    assert used <= MAY_IMPORT[package] | {package}


def test_the_folders_of_verify_import_only_from_those_below():
    for module in (module for module in TREES if module.startswith("verify.")):
        assert "verify" not in IMPORTS[module], module
        own, used = module.split(".")[1], {name.split(".")[1] for name in IMPORTS[module] if name.startswith("verify.")}
        assert all(HEIGHT[name] < HEIGHT[own] for name in used - {own}), module


def test_there_is_no_cycle():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(TREES)


def test_verify_keeps_to_the_stated_interface_of_analytic():
    for module in (module for module in TREES if module.startswith("verify")):
        used = {name for name in IMPORTS[module] if name.startswith("analytic.")}
        own = module.replace("verify.problems.kinds.", "analytic.")
        assert used <= {own, *(f"analytic.{name}" for name in ("approximate", "body", "constants", "expression"))}, (
            module
        )


def test_no_import_names_a_private_part_of_another_package():
    others = (path for folder in ("benchmarks", "docs", "examples", "tests") for path in (ROOT / folder).rglob("*.py"))
    for source, tree in (TREES | {path: ast.parse(path.read_bytes()) for path in others}).items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    name = f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
                    if name.partition(".")[0] not in (*MAY_IMPORT, "benchmarks", "tests"):
                        # meshio's modules named `common` are private in all but their name.
                        assert not re.search(r"(^|\.)_(?!_)|^meshio\..*\bcommon\b", name), f"{source} imports {name}"


def test_only_the_report_builds_sections():
    builders = {"Section", "section", "Panel", "panel", "Table", "table"}
    for module, tree in TREES.items():
        called = {getattr(node.func, "id", None) for node in ast.walk(tree) if isinstance(node, ast.Call)}
        assert module.startswith(("verify.report", "verify.exhibits")) or not called & builders, module


def test_commands_leave_the_layout_to_the_report():
    for module in (module for module in TREES if module.startswith("verify.commands")):
        assert not [name for name in IMPORTS[module] if name.startswith(("verify.report.sections", "verify.exhibits"))]
