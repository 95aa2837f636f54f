"""The launcher's virtual environment: made once, and brought up to date when the requirements change."""

import hashlib
import os
import re
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

import supported
from system_libraries import SetupError, provide_venv

ROOT = Path(__file__).resolve().parents[1]
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"


class Environment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def program(self, name: str) -> Path:
        return self.folder / "Scripts" / f"{name}.exe" if os.name == "nt" else self.folder / "bin" / name

    def prepare(self, extra: str = "") -> None:
        """Install the checkout, with one of pyproject.toml's extras, unless that is done already."""
        if not (self.program("python").exists() and self.program("pip").exists()):
            if obstacle := supported.obstacle():
                raise SetupError(obstacle)
            self._create()
        stamp = _requirements_digest()
        if self._receipt(extra).exists() and self._receipt(extra).read_text() == stamp:
            return
        self._install(f".[{extra}]" if extra else ".")
        for installed in {"", extra}:
            self._receipt(installed).write_text(stamp)

    def _receipt(self, extra: str) -> Path:
        return self.folder / f"clearway-{extra or 'application'}.installed"

    def _create(self) -> None:
        if find_spec("ensurepip") is None:
            provide_venv()
        print(f"Creating {self.folder}", file=sys.stderr)
        try:
            venv.create(self.folder, clear=True, symlinks=os.name != "nt", with_pip=True)
        except subprocess.CalledProcessError as error:
            raise SetupError(f"Python could not put pip in {self.folder}: {error}") from error

    def _install(self, project: str) -> None:
        print("Installing Clearway's libraries. This takes a few minutes, once.", file=sys.stderr)
        pip = [self.program("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        # Wheels only: a library with none for this system would start a long, doomed compilation.
        command = [*pip, "--only-binary", ":all:", "--constraint", CONSTRAINTS, "--editable", project]
        done = subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, errors="replace")
        if done.returncode:
            print(done.stderr, end="", file=sys.stderr)
            raise SetupError(f"Clearway's libraries could not be installed. {_cause(done.stderr)}")


def pins() -> dict[str, str]:
    lines = CONSTRAINTS.read_text().splitlines()
    return {name: version for name, _, version in (line.partition("==") for line in lines) if version}


def _cause(complaint: str) -> str:
    """With no connection pip also finds no wheel, so the signs of that come first."""
    if re.search(r"Retrying \(|Connection\w*Error|ProxyError|SSLError|[Tt]imed out", complaint):
        return "pip could not reach its package index. Check the connection, and run this command again."
    if "No space left" in complaint:
        return "The disk is full. They need about 2 GB."
    lacking = re.search(r"(?:No matching distribution found for|\(constraint\)) ([\w.-]+)", complaint)
    if lacking and (version := pins().get(name := lacking[1].lower().replace("_", "-"))):
        return (
            f"pip's index has no wheel of {name} {version} for this system and Python. "
            f"If it has one of another version, you can try that by changing its line in {CONSTRAINTS}."
        )
    return "pip's reason is above."


def _requirements_digest() -> str:
    """Includes the checkout's place, since the installed programs stop working when it is moved."""
    parts = (os.fsencode(ROOT), (ROOT / "pyproject.toml").read_bytes(), CONSTRAINTS.read_bytes())
    return hashlib.sha256(b"\0".join(parts)).hexdigest()
