"""Which files belong to an import: those that matter in a folder, and the one that a companion serves."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from planner_app.errors import InputError
from planner_app.formats.catalogue import BY_SUFFIX, RASTER, is_table, suffix_of
from planner_app.formats.networks.readers import tntp
from planner_app.formats.networks.readers.plain_tables import LINK_WORDS, NODE_WORDS, partner
from planner_app.formats.problem_file import is_problem_file
from planner_app.formats.recognition import holds_network, role_by_name, role_of
from planner_app.formats.sources import NoteKind, Reading, Source
from planner_app.formats.table_files import parts_of
from planner_app.formats.tabular.table import HIDDEN
from planner_app.project.cautions import Gravity
from solver.model.phrases import listing

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd")
_OTHER_DATA = (".kml", ".kmz", ".gml", ".tab", ".mif", ".parquet", ".fgb", ".sqlite", ".dxf")
_ABOUT_THE_DATA = re.compile(r"^(readme|licen[cs]e|notes?|use_definition)\b|\.(shp|aux)\.xml$", re.IGNORECASE)
_ARRIVAL_TIMES = re.compile(r"arriv|(?<![a-z])toa(?![a-z])", re.IGNORECASE)
_LARGEST_CURVE = 10_000  # bytes; a departure curve is known by its columns, whatever its name
_GMNS_PARTS = re.compile(
    r"config|demand|geometry|use_\w+|zone|lane\w*|movement\w*|segment\w*|link_tod|time_set_\w+|signal_\w+",
    re.IGNORECASE,
)


def gathered(sources: Iterable[Source]) -> list[Source]:
    """Folders become the files that matter in them, and each companion file the one that it belongs to."""
    found: list[Source] = []
    for source in sources:
        if source.path.is_dir():
            found += (each._replace(answers=source.answers) for each in _in_folder(source.path))
        elif source.role is None:
            found += (source._replace(path=_main_file(source.path)), *_other_layers(source.path))
        else:
            found.append(source)
    return found


def note_unread(sources: Iterable[Source], readings: list[Reading]) -> None:
    """After the reading: the columns, and the files of a folder, that look as if they matter."""
    for reading in readings:
        for table in reading.consulted:
            table.note_unread()
    opened = {path for reading in readings for path in (reading.path, *reading.opened)}
    for folder in (source.path for source in sources if source.path.is_dir()):
        for path in _files_in(folder):
            if suffix_of(path) in (*BY_SUFFIX, *_OTHER_DATA) and path not in opened and not _is_aside(path):
                kind: NoteKind = "Warning" if role_by_name(path) or _is_raster(path) else "Left out"
                readings[0].tally(kind, "Files of the folder that were not read", path.name, Gravity.PEOPLE)


def _files_in(folder: Path) -> list[Path]:
    return sorted(
        each for each in folder.iterdir() if each.is_file() and not each.name.startswith((".", "~$"))
    )


def _is_raster(path: Path) -> bool:
    return suffix_of(path) in RASTER.suffixes


def _is_aside(path: Path) -> bool:
    return bool(_ABOUT_THE_DATA.search(path.name)) or is_problem_file(path)


def links_for(nodes: Path) -> Path:
    if path := partner(nodes, of_nodes=False):
        return path
    raise InputError(f"{nodes}: looks like a table of nodes, but no table of links goes with it.")


def _other_layers(path: Path) -> Iterator[Source]:
    """The people, shelters and areas kept in one workbook, GeoPackage or zip file with their network."""
    parts = parts_of(path)
    if len(parts) > 1 and holds_network(Reading(Source(path))):
        for part, kind in parts.items():
            role = role_by_name(Path(part))
            if (
                role in ("people", "shelters", "zones", "safe")
                and "Line" not in kind
                and kind != HIDDEN
                and not LINK_WORDS.search(part)
            ):
                yield Source(path, role, {"layer": part})


def _main_file(path: Path) -> Path:
    if not path.exists():
        return path
    suffix = suffix_of(path)
    if suffix in _SHAPEFILE_PARTS:
        shapes = (
            each for each in path.parent.iterdir() if each.stem == path.stem and suffix_of(each) == ".shp"
        )
        return next(shapes, path)
    if suffix == ".tntp" and re.search(r"(?i)^(?!.*_net).*(node|trips|flow)", path.name):
        return tntp.sibling(path, "net") or path
    if suffix == ".csv" and _GMNS_PARTS.fullmatch(path.stem):
        names = ("link.csv", "links.csv") if path.stem.casefold() == "config" else ("link.csv",)
        return next((each for each in path.parent.iterdir() if each.name.casefold() in names), path)
    return path


def _in_folder(folder: Path) -> list[Source]:
    """One network, and whatever is named as something to put on it and looks the part."""
    known = (each for each in _files_in(folder) if suffix_of(each) in BY_SUFFIX)
    files = sorted({_main_file(each) for each in known if not is_problem_file(each)})
    files = [each for each in files if not (NODE_WORDS.search(each.stem) and is_table(each))]
    extras = [each for each in files if _is_as_named(each)]
    rest = [each for each in files if each not in extras and not _is_raster(each)]
    networks = [each for each in rest if suffix_of(each) == ".tntp" or each.name.casefold() == "link.csv"]
    networks = networks or [each for each in rest if len(rest) == 1 or _may_hold_network(each)]
    networks = networks or [each for each in rest if LINK_WORDS.search(each.stem)]
    if len(networks) > 1:
        names = listing([each.name for each in networks])
        raise InputError(f"{folder}: holds several networks ({names}). Name one.")
    if not (networks or extras):
        raise InputError(f"{folder}: holds no network in a format that can be imported.")
    return [*(Source(each, "network") for each in networks), *map(Source, extras)]


def _is_as_named(path: Path) -> bool:
    """One that cannot be read counts, so that its fault is reported rather than its people missed."""
    if _is_raster(path):
        return role_by_name(path) == "hazards" or bool(_ARRIVAL_TIMES.search(path.name))
    role = role_by_name(path) if is_table(path) else None
    if role is None and is_table(path) and path.stat().st_size < _LARGEST_CURVE:
        with suppress(InputError):
            return role_of(Reading(Source(path))) == "departures"
    try:
        return role is not None and role == role_of(Reading(Source(path)))
    except InputError:
        return not LINK_WORDS.search(path.stem)


def _may_hold_network(path: Path) -> bool:
    try:
        return holds_network(Reading(Source(path)))
    except InputError:
        return bool(LINK_WORDS.search(path.stem))
