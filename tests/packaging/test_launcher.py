"""The launcher's decisions. Commands are recorded instead of run, so nothing is installed."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def commands(monkeypatch):
    class Commands(list):
        fails = staticmethod(lambda line: False)

    def call(command, **_):
        seen.append(" ".join(map(str, command)))
        return int(seen.fails(seen[-1]))

    seen = Commands()
    monkeypatch.setattr(subprocess, "call", call)
    return seen


@pytest.fixture
def environment(script, tmp_path):
    made = script("environment").Environment(tmp_path)
    made.program("python").parent.mkdir()
    made.program("python").touch()
    made.program("pip").touch()
    return made


@pytest.fixture
def system(script, monkeypatch, commands):
    """Debian, for a user with no sudo. It lacks one library of X11 until that is installed."""
    module = script("system_libraries")
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr("os.geteuid", lambda: 1000, raising=False)
    monkeypatch.setattr(shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(module, "_has_font", lambda: True)
    monkeypatch.setattr(module, "_loads", lambda name: "cursor" not in name or "cursor" in "".join(commands))
    return module


def test_a_second_run_installs_nothing(environment, commands):
    environment.prepare("dev")
    environment.prepare("dev")
    environment.prepare()
    assert len(commands) == 1
    assert "constraints.txt" in commands[0]
    assert commands[0].endswith(".[dev]")


def test_new_pins_are_installed(script, environment, commands, monkeypatch, tmp_path):
    environment.prepare()
    (tmp_path / "pins.txt").write_text("numpy==9\n")
    monkeypatch.setattr(script("environment"), "CONSTRAINTS", tmp_path / "pins.txt")
    environment.prepare()
    assert len(commands) == 2


def test_a_python_that_the_pins_do_not_suit_gets_the_newest_versions(environment, commands):
    commands.fails = lambda line: "--constraint" in line
    environment.prepare()
    assert ["--constraint" in line for line in commands] == [True, False]


def test_a_failed_install_is_explained_and_tried_again(script, environment, commands):
    commands.fails = lambda line: True
    for _ in range(2):
        with pytest.raises(script("system_libraries").SetupError, match="could not be installed"):
            environment.prepare()


def test_root_gets_the_missing_library(system, commands, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    system.provide(required=system.ALL)
    assert commands[-1].endswith("apt-get install -y --no-install-recommends libxcb-cursor0")


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get update && sudo apt-get install -y --no-install-recommends libxcb-cursor0"),
        ("dnf", "sudo dnf install -y 'libxcb-cursor.so.0()(64bit)'"),
        ("pacman", "sudo pacman -S --needed --noconfirm xcb-util-cursor"),
        ("unknown", "this system's package manager."),
    ],
)
def test_other_users_get_the_command(system, commands, monkeypatch, manager, command):
    monkeypatch.setattr(shutil, "which", lambda name: name == manager)
    with pytest.raises(system.SetupError) as raised:
        system.provide(required=system.ALL)
    assert str(raised.value).endswith(command)
    assert commands == []


def test_a_library_that_this_run_does_not_need_is_only_mentioned(system, capsys):
    system.provide(required=system.OFFSCREEN)
    assert "libxcb-cursor0" in capsys.readouterr().err


def test_a_python_without_venv_gets_the_command(system):
    with pytest.raises(
        system.SetupError, match=rf"sudo apt-get install .* python3\.{sys.version_info[1]}-venv"
    ):
        system.provide_venv()


@pytest.mark.parametrize(
    ("display", "words", "expected"),
    [
        (":0", [], "clearway town.json"),
        ("", [], "clearway solve town.json --out results --tables --picture"),
        ("", ["check", "a", "b"], "clearway check a b"),
        ("", ["test", "-x"], "python -m pytest -n 2 -x"),
    ],
)
def test_what_is_run(script, system, monkeypatch, display, words, expected):
    launch, run = script("launch"), []
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setattr(system, "_loads", lambda name: True)
    monkeypatch.setattr(launch.Environment, "prepare", lambda *_: None)
    monkeypatch.setattr(launch, "_run", lambda command, *_: run.extend(command) or 7)
    assert launch.main(words) == 7
    assert " ".join(Path(word).name.removesuffix(".exe") for word in run) == expected
    assert launch.TOWN.is_file()
