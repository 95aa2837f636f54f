"""PyInstaller's recipe for the one-folder desktop bundle: `python3 packaging/launch.py bundle`.

The parts for Windows and macOS have not been tried.
"""

import os
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.osx import BUNDLE
from PyInstaller.config import CONF
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

HERE = Path(CONF["specpath"])
ROOT = HERE.parents[1]
ICON = ROOT / "resources" / "icons" / "clearway.svg"
PROJECT_TYPE = "org.clearway.project"


def own_modules() -> list[str]:
    """All of them, since methods and readers are loaded by name."""
    files = [path for package in ("solver", "planner_app") for path in (ROOT / package).rglob("*.py")]
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in files]
    return [name.removesuffix(".__init__") for name in names]


def library_modules() -> list[str]:
    """Those that compiled code imports, where PyInstaller cannot see it."""
    compiled = ("msgspec", "nanobind_backend", "osmium", "pyogrio", "rasterio")
    return [name for each in compiled for name in collect_submodules(each, lambda name: ".tests" not in name)]


def resources() -> list[tuple[Path, Path]]:
    found = (path for folder in ("resources", "docs") for path in (ROOT / folder).rglob("*"))
    files = [path.relative_to(ROOT) for path in found if path.is_file()]
    return [(ROOT / path, "planner_app" / path.parent) for path in files if "scripts" not in path.parts]


def kernels() -> list[tuple[Path, Path]]:
    """Compiled for any processor of this family, so that a first solve need not wait."""
    cache = Path(CONF["workpath"]) / "cache"
    shutil.rmtree(cache, ignore_errors=True)
    settings = {**os.environ, "NUMBA_CPU_NAME": "generic", "CLEARWAY_CACHE": str(cache)}
    subprocess.run([sys.executable, HERE / "compile_kernels.py"], env=settings, check=True)
    return [(cache / "kernels", Path("solver", "kernels"))]


def icon_picture() -> str:
    """PyInstaller turns a PNG into the icon format of Windows or macOS."""
    picture = str(Path(CONF["workpath"]) / "clearway.png")
    reader = QImageReader(str(ICON))
    reader.setScaledSize(QSize(1024, 1024))
    if not reader.read().save(picture):
        raise SystemExit(f"{ICON} could not be drawn: {reader.errorString()}")
    return picture


analysis = Analysis(
    [str(HERE / "start.py")],
    pathex=[str(ROOT)],
    hiddenimports=own_modules() + library_modules(),
    datas=resources()
    + kernels()
    + copy_metadata("clearway")
    + collect_data_files("pyogrio", excludes=["tests"])
    + collect_data_files("rasterio"),
    # The kernels' cache is named after their source.
    module_collection_mode={"solver": "py"},
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    # Optional friends of our libraries, which a developer's environment may hold.
    excludes=["dask", "distributed", "hypothesis", "mypy", "pandas", "pydantic", "pytest", "sumo", "tkinter"],
)
archive = PYZ(analysis.pure)
icon = icon_picture()


def program(name: str, console: bool) -> EXE:
    shown = None if sys.platform == "linux" else icon  # On Linux the menu entry holds the icon.
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=shown)


programs = [program("clearway", console=sys.platform != "darwin")]
if sys.platform == "win32":
    # A Windows program either always has a console or never has one.
    programs.append(program("clearway-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="clearway")

if sys.platform == "linux":
    shutil.copytree(HERE / "linux", Path(folder.name) / "desktop")
    shutil.copy(ICON, Path(folder.name) / "desktop")
elif sys.platform == "win32":
    shutil.copy(HERE / "windows" / "clearway.iss", CONF["distpath"])
elif sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Clearway.app",
        icon=icon,
        version=version("clearway"),
        bundle_identifier="org.clearway.Clearway",
        info_plist={
            "CFBundleDocumentTypes": [{"CFBundleTypeRole": "Editor", "LSItemContentTypes": [PROJECT_TYPE]}],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": PROJECT_TYPE,
                    "UTTypeDescription": "Clearway project",
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["clearway"]},
                }
            ],
        },
    )
