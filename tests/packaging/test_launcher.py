"""The launcher's decisions. Commands are recorded instead of run, so nothing is installed."""

import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture
def commands(monkeypatch):
    class Commands(list):
        complaint = ""  # pip's, if it is to fail

    def call(command, **_):
        seen.append(" ".join(map(str, command)))
        return 0

    def run(command, **_):
        call(command)
        return subprocess.CompletedProcess(command, int(bool(seen.complaint)), "", seen.complaint)

    seen = Commands()
    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr(subprocess, "run", run)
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


@pytest.mark.parametrize(
    ("complaint", "cause"),
    [
        ("ERROR: No matching distribution found for numba>=0.61", "no wheel of numba 0"),
        ("    The user requested (constraint) PySide6_Essentials==6", "of pyside6-essentials 6"),
        ("WARNING: Retrying (Retry(total=0))\nERROR: No matching distribution found for numba", "connection"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("ERROR: something new", "reason is above"),
    ],
)  # fmt: skip
def test_a_failed_install_names_its_cause_keeps_the_pins_and_is_tried_again(
    script, environment, commands, complaint, cause
):
    commands.complaint = complaint
    for _ in range(2):
        with pytest.raises(script("system_libraries").SetupError, match=cause):
            environment.prepare()
    assert ["--constraint" in line for line in commands] == [True, True]


@pytest.mark.parametrize(
    ("name", "build", "version", "python", "refusal"),
    [
        ("win32", "win-amd64", "10.0.26100", (3, 13), None),
        ("win32", "win-arm64", "10.0.26100", (3, 13), "Windows 10 or newer on x86-64"),
        ("win32", "win32", "10.0.19045", (3, 11), "not built for this system"),
        ("darwin", "macosx-11-arm64", "15.1", (3, 12), None),
        ("darwin", "macosx-11-arm64", "13.6", (3, 12), "macOS 14"),
        ("linux", "linux-x86_64", "2.36", (3, 11), None),
        ("linux", "linux-x86_64", "", (3, 11), "glibc 2.34"),
        ("linux", "linux-x86_64", "2.36", (3, 19), "Python 3.11 to"),
    ],
)
def test_the_system_and_python_are_checked_first(script, monkeypatch, name, build, version, python, refusal):
    supported = script("supported")
    about = SimpleNamespace(
        machine=lambda: build.rpartition("-")[2],
        version=lambda: version,
        mac_ver=lambda: (version,),
        libc_ver=lambda: ("glibc" * bool(version), version),
        **dict.fromkeys(("platform", "python_implementation", "python_version"), str),
    )
    monkeypatch.setattr(supported, "platform", about)
    monkeypatch.setattr("sysconfig.get_platform", lambda: build)
    running = SimpleNamespace(platform=name, version_info=python, implementation=sys.implementation)
    monkeypatch.setattr(supported, "sys", running)
    assert supported.obstacle() is None if refusal is None else refusal in supported.obstacle()


def test_a_missing_wheel_is_found(script):
    check = script("check_wheels")
    built = ("cp310-abi3-win_amd64", "py3-none-manylinux2014_x86_64.manylinux_2_28_aarch64")
    tags = {tag for each in (*built, "cp311-cp311-macosx_11_0_arm64") for tag in check.tags.parse_tag(each)}
    assert list(check.gaps("x", tags)) == [
        "x has no wheel for macOS 14 or newer on Apple silicon, Python 3.12, 3.13, 3.14"
    ]


@pytest.mark.parametrize("answer", ["y\n", "\n", "no\n", ""])
def test_on_a_terminal_nothing_is_installed_unasked(system, commands, monkeypatch, capsys, answer):
    monkeypatch.setattr("os.geteuid", lambda: 0)
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(isatty=lambda: True, readline=lambda: answer))
    system.provide(required=system.OFFSCREEN)
    assert "libxcb-cursor0\n\nInstall them?" in capsys.readouterr().err
    assert bool(commands) == (answer == "y\n")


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
        (":0", [], "clearway town.clearway"),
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
