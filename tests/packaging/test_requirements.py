"""pyproject.toml lists what the source imports, and the pinned versions agree with it."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
PACKAGES = {"solver", "planner_app"}


def imported_libraries():
    names = set()
    for path in [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.add(node.module)
    return {name.partition(".")[0] for name in names} - PACKAGES - sys.stdlib_module_names


def test_the_dependencies_are_the_imported_libraries():
    listed = {
        canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"] + EXTRAS["cluster"]
    }
    providers = packages_distributions()
    imported = {
        name: set(map(canonicalize_name, providers.get(name, [name])))
        for name in imported_libraries() - {"shiboken6"}  # PySide6 brings the version that it needs.
    }
    assert [name for name, choices in imported.items() if not choices & listed] == []
    assert listed - set().union(*imported.values()) == {"tzdata"}  # which zoneinfo reads


def test_every_requirement_has_a_pin_that_meets_it():
    lines = (ROOT / "packaging" / "constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    for group in (PROJECT["dependencies"], *EXTRAS.values()):
        for requirement in map(Requirement, group):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier
