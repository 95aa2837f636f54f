"""A wheel is whole: unpacked far from the checkout, it runs, and writes nothing among its own files."""

import configparser
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from planner_app.examples import list_examples
from tests.support import write_town

ROOT = Path(__file__).parents[2]

OPEN_EVERY_EXAMPLE = """
from PySide6.QtWidgets import QApplication
from planner_app.examples import list_examples
from planner_app.ui.app import open_window

window = open_window(QApplication([]))
for example in list_examples():
    window.document.open(example.path)
    assert window.workspace.problem.name == example.title
    assert not window.grab().isNull()
    print(example.path)
window.close()
"""

SAMPLE = """
import sys
import clearway

project = clearway.import_network("town.osm", people="people.csv", shelters="shelters.csv")
project = project.with_scenario(clearway.Scenario("Rain", capacity_factor=0.5))
result = clearway.solve(project, scenario="Rain")
print(result, result.plan.horizon)
result.plot("map").savefig("map.png")
result.save_report("rain.pdf")
result.save_tables("rain")
clearway.save(project, "town.clearway", results=[result])
assert clearway.load("town.clearway").problem() == project.problem()
assert clearway.__file__.startswith(sys.argv[1]) and "PySide6" not in sys.modules
"""


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts]
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


@pytest.fixture
def python(installed, tmp_path):
    """Runs code against the wheel, which must be left as it was."""
    variables = {
        **os.environ,
        "PYTHONPATH": str(installed),
        "PYTHONDONTWRITEBYTECODE": "1",
        "PYTHONUTF8": "1",
        "CLEARWAY_HOME": str(tmp_path / "home"),
    }

    def run(code, *arguments):
        command = [sys.executable, "-c", code, *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=variables, capture_output=True, encoding="utf-8", timeout=300
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    before = set(installed.rglob("*")), contents(installed)
    yield run
    assert (set(installed.rglob("*")), contents(installed)) == before


def test_it_holds_all_source_and_resources(installed):
    assert {path.name.partition("-")[0] for path in installed.iterdir()} == {
        "solver",
        "planner_app",
        "clearway",
        "clearway.py",
    }
    sources = [path for package in ("solver", "planner_app") for path in (ROOT / package).rglob("*.py")]
    assert [path for path in sources if not (installed / path.relative_to(ROOT)).exists()] == []
    assert contents(installed / "planner_app" / "resources") == contents(ROOT / "resources")


def test_the_window_opens_every_example(installed, python):
    folder = installed / "planner_app" / "resources" / "examples"
    opened = python(OPEN_EVERY_EXAMPLE).splitlines()
    assert opened == [str(folder / example.path.name) for example in list_examples()]


def test_the_command_solves_an_example(installed, python, tmp_path):
    entry_points = configparser.ConfigParser()
    entry_points.read(next(installed.glob("*.dist-info")) / "entry_points.txt")
    module, function = entry_points["console_scripts"]["clearway"].split(":")
    command = f"import sys, {module}; sys.exit({module}.{function}())"
    example = installed / "planner_app" / "resources" / "examples" / "relief.json"
    python(command, "solve", example, "--out", "results")
    python(command, "check", example, "results")


def test_a_script_goes_from_files_to_a_report(installed, python, tmp_path):
    write_town(tmp_path)
    assert "Clearance time" in python(SAMPLE, installed)
    assert all((tmp_path / name).stat().st_size for name in ("map.png", "rain.pdf", "rain/routes.csv"))


def test_a_type_checker_sees_the_types(installed, tmp_path):
    """Only in site-packages does it matter whether they are marked, so the wheel goes in an environment."""
    pytest.importorskip("mypy")
    venv.create(tmp_path / "bare")
    folders = {"base": tmp_path / "bare", "platbase": tmp_path / "bare"}
    shutil.copytree(installed, sysconfig.get_path("purelib", "venv", folders), dirs_exist_ok=True)
    interpreter = shutil.which("python", path=sysconfig.get_path("scripts", "venv", folders))
    script = "import clearway; horizon: str = clearway.solve('a.json').plan.horizon"
    command = [sys.executable, "-m", "mypy", "--python-executable", interpreter, "-c", script]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert 'expression has type "float", variable has type "str"' in said and "Found 1 error" in said
