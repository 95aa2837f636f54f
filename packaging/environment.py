"""The launcher's virtual environment: made once, and brought up to date when the requirements change."""

import hashlib
import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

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
        # Wheels only: a pinned version with none for this Python would start a long, doomed compilation.
        pinned = [*pip, "--only-binary", ":all:", "--constraint", CONSTRAINTS, "--editable", project]
        if subprocess.call(pinned, cwd=ROOT) == 0:
            return
        print("The tested versions could not be installed; trying the newest.", file=sys.stderr)
        if subprocess.call([*pip, "--prefer-binary", "--editable", project], cwd=ROOT) != 0:
            raise SetupError(
                "Clearway's libraries could not be installed; pip's reason is above. "
                "Check the internet connection and run this command again."
            )


def _requirements_digest() -> str:
    """Includes the checkout's place, since the installed programs stop working when it is moved."""
    parts = (os.fsencode(ROOT), (ROOT / "pyproject.toml").read_bytes(), CONSTRAINTS.read_bytes())
    return hashlib.sha256(b"\0".join(parts)).hexdigest()
