"""The Linux bundle's script for its menu entry and file type."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(sys.platform != "linux", reason="the script is for Linux desktops")
def test_the_entry_points_at_the_bundle_and_can_be_removed(tmp_path):
    desktop, data = tmp_path / "My 100% $apps" / "desktop", tmp_path / "data"
    shutil.copytree(ROOT / "packaging" / "bundle" / "linux", desktop)
    shutil.copy(ROOT / "resources" / "icons" / "clearway.svg", desktop)
    variables = {**os.environ, "XDG_DATA_HOME": str(data)}

    subprocess.run([desktop / "install.sh"], env=variables, check=True)
    entry = (data / "applications" / "clearway.desktop").read_text().splitlines()
    assert [line for line in entry if line.startswith("Exec=")] == [
        rf'Exec="{tmp_path}/My 100%% \\$apps/clearway" %f'
    ]
    assert {path.suffix for path in data.rglob("clearway.*")} == {".desktop", ".svg", ".xml"}

    subprocess.run([desktop / "install.sh", "--remove"], env=variables, check=True)
    assert list(data.rglob("clearway.*")) == []
