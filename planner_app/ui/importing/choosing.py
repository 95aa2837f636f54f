"""Asking for several files at once."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from planner_app.ui.settings import settings

_ENDINGS = "osm pbf gz bz2 geojson json shp gpkg zip csv tsv txt xlsx xlsm xls ods tntp xml graphml"
_FILTERS = f"Maps and tables ({' '.join(f'*.{ending}' for ending in _ENDINGS.split())});;All files (*)"


def ask_for_files(parent: QWidget) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(
        parent,
        "Choose one or more files to import",
        str(settings().value("folder", str(Path.home()))),
        _FILTERS,
        options=QFileDialog.Option.HideNameFilterDetails,
    )
    if names:
        settings().setValue("folder", str(Path(names[0]).parent))
    return [Path(name) for name in names]
