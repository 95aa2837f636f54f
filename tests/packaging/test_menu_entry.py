"""The Linux bundle's script for its menu entry and file type."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the script is for Linux desktops")


@pytest.fixture
def desktop(tmp_path):
    desktop = tmp_path / "My 100% $apps" / "desktop"
    shutil.copytree(ROOT / "packaging" / "bundle" / "linux", desktop)
    shutil.copy(ROOT / "resources" / "icons" / "clearway.svg", desktop)
    return desktop


def test_the_entry_points_at_the_bundle_and_can_be_removed(desktop, tmp_path):
    data = tmp_path / "data"
    variables = {**os.environ, "XDG_DATA_HOME": str(data)}

    subprocess.run([desktop / "install.sh"], env=variables, check=True)
    entry = (data / "applications" / "clearway.desktop").read_text().splitlines()
    assert [line for line in entry if line.startswith("Exec=")] == [
        rf'Exec="{tmp_path}/My 100%% \\$apps/clearway" %f'
    ]
    assert {path.suffix for path in data.rglob("clearway.*")} == {".desktop", ".svg", ".xml"}

    subprocess.run([desktop / "install.sh", "--remove"], env=variables, check=True)
    assert list(data.rglob("clearway.*")) == []


def test_it_says_what_the_file_type_still_needs(desktop, tmp_path):
    for tool in ("cat", "dirname", "grep", "mkdir", "sed"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    variables = {"PATH": str(tmp_path), "XDG_DATA_HOME": str(tmp_path / "data")}
    assert b"desktop-file-utils" in subprocess.check_output([desktop / "install.sh"], env=variables)
