"""GIS layers: Shapefile (also zipped) and GeoPackage.

GDAL opens a file by its contents, and some contents make it fetch other files or addresses. So it is given
only what starts as a Shapefile or GeoPackage must.
"""

import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from planner_app.errors import InputError
from planner_app.formats.limits import MAX_BINARY, check_size, opened_archive
from planner_app.formats.sources import Reading
from planner_app.formats.tabular.rows import distinct
from planner_app.formats.tabular.table import Table
from planner_app.numerals import cell_text

_STARTS = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def parts(path: Path) -> dict[str, str]:
    """The type of shape in each layer of a GeoPackage or a zip file; empty where it is not stated."""
    if path.suffix.lower() == ".shp":
        return {"": ""}
    if path.suffix.lower() == ".gpkg":
        with _explained(path):
            return {name: kind or "" for name, kind in pyogrio.list_layers(_checked(path, path)).tolist()}
    kinds = {}
    with opened_archive(path) as archive:
        for name in archive.namelist():
            if name.lower().endswith(".shp") and not name.startswith("__MACOSX"):
                with archive.open(name) as member:
                    code = int.from_bytes(member.read(36)[32:], "little") % 10
                kinds[name] = {3: "LineString", 5: "Polygon"}.get(code, "Point")
    if not kinds:
        raise InputError(f"{path}: holds no Shapefile. Unpack it, and import the folder.")
    return kinds


def read(reading: Reading, path: Path, layer: str) -> Table:
    if path.suffix.lower() == ".gpkg":
        return layer_table(reading, path, _checked(path, path), layer, layer=layer)
    if path.suffix.lower() == ".shp":
        return _shapefile(reading, path, path, "")
    with opened_archive(path) as archive, tempfile.TemporaryDirectory() as folder:
        for name in archive.namelist():
            suffix = name[-4:].lower()
            if name[:-4] == layer[:-4] and suffix in _SHAPEFILE_PARTS:
                Path(folder, f"layer{suffix}").write_bytes(archive.read(name))
        return _shapefile(reading, path, Path(folder, "layer.shp"), layer)


def _shapefile(reading: Reading, shown: Path, path: Path, part: str) -> Table:
    _checked(shown, path)
    beside = {each.suffix.lower() for each in path.parent.iterdir() if each.stem == path.stem}
    if ".shx" not in beside:
        raise InputError(f"{shown}: the .shx file that belongs to it is missing; keep its files together.")
    if ".dbf" not in beside:
        reading.note("Warning", f"{shown.name} has no .dbf file beside it, so only its shapes were read.")
    if ".cpg" in beside and not reading.is_answered("encoding"):
        return layer_table(reading, shown, path, part)
    # Latin-1 keeps every byte, so the true encoding can be worked out as for any other text.
    table = layer_table(reading, shown, path, part, encoding="ISO-8859-1")
    foreign = [*{cell: None for cells in table.columns.values() for cell in cells if not cell.isascii()}]
    if foreign:
        data = "\x1f".join(foreign).encode("latin-1", "replace")
        text = reading.text_of(shown, data.replace(b"\r", b" "))
        decoded = dict(zip(foreign, text.split("\x1f"), strict=False))
        table.columns = {name: [decoded.get(c, c) for c in cells] for name, cells in table.columns.items()}
    return table


def layer_table(reading: Reading, path: Path, source: Path | bytes, part: str, **options: str) -> Table:
    with _explained(path):
        meta, _, wkb, fields = pyogrio.raw.read(source, datetime_as_string=True, **options)
        shapes = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    cells = ([_stripped(value) for value in values.tolist()] for values in fields)
    columns = dict(zip(distinct(meta["fields"].tolist()), cells, strict=True))
    count = len(shapes) if shapes is not None else len(fields[0]) if len(fields) else 0
    lines = range(1, count + 1)
    return Table(
        reading, path, {**columns}, lines, part, "feature", is_typed=True, shapes=shapes, crs=meta["crs"]
    )


def _stripped(value: object) -> str:
    # Text not yet decoded may end in a byte that Latin-1 takes for a space.
    return value.strip(" \t\r\n") if isinstance(value, str) else cell_text(value)


def _checked(shown: Path, path: Path) -> Path:
    check_size(path, MAX_BINARY)
    with path.open("rb") as file:
        if not file.read(16).startswith(_STARTS[path.suffix.lower()]):
            raise InputError(f"{shown}: is damaged, or is not the kind of file that its name says.")
    return path.resolve()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except UnboundLocalError:  # How pyogrio meets a coordinate system that is not valid text.
        raise InputError(f"{path}: its coordinate system, such as a .prj file, is damaged.") from None
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, ValueError, LookupError) as error:
        raise InputError(f"{path}: cannot be read: {str(error).rstrip('.')}.") from None
