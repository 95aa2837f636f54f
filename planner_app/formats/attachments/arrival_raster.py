"""A spreading hazard from a raster of arrival times, as fire, flood and tsunami models write them.

Such files often state neither their coordinate system nor their unit. A coordinate system is proposed where
one puts the raster on the network. The unit is never guessed, since minutes read as hours would look safe.
"""

import math
import re
import warnings
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader, MemoryFile
from rasterio.windows import Window
from shapely.errors import GEOSException

from planner_app.formats.coordinates import standard_name
from planner_app.formats.limits import PACKED_SUFFIXES, first_bytes, read_bytes
from planner_app.formats.sources import NONE, Reading
from planner_app.formats.units import MINUTES, unit_in, words_of
from planner_app.project.areas.area import ArrivalGrid, Hazard
from planner_app.project.areas.departures import minute
from planner_app.project.areas.spread import arrival_at, outlined
from planner_app.project.cautions import Gravity
from planner_app.project.geometry.projection import LON_LAT, METRES
from planner_app.project.geometry.shapes import geometry_of
from solver import Problem
from solver.model import Floats, phrases

Cells = NDArray[np.float32]

_MOST_CELLS = 4_000_000
_CELLS_AT_ONCE = 16_000_000
_SURROUNDINGS = 0.5  # of the network's width: so much is kept around it, to show the hazard coming
_NEVER = 1e9  # what is this large stands for "never"
_FILLER_SHARE = 0.25  # one value in so many cells is no real arrival time
_USUAL_WORDS = re.compile(r"toa|times?|of|arrivals?|min|minutes|hours|seconds|output|grid")
_ARRIVAL_WORDS = re.compile(r"arriv|\btoa\b|time", re.IGNORECASE)


def read_hazard(reading: Reading, problem: Problem) -> Hazard:
    if geometry_of(problem).is_laid_out:
        raise reading.error("is a map of arrival times, but the network's nodes have no coordinates")
    with _opened(reading) as raster:
        if raster.transform.is_identity or raster.transform.is_degenerate:
            raise reading.error("does not say where its cells lie. Save it as a GeoTIFF from a GIS")
        band, crs = _band(reading, raster), _crs(reading, raster, problem)
        window = _window(reading, raster, problem, crs)
        unit = _unit(reading, raster, band)
        cells, coarseness = _read_cells(reading, raster, band, window)
        kept = [[coarseness, 0, window.col_off], [0, coarseness, window.row_off], [0, 0, 1]]
        transform = _matrix(raster, crs) @ kept
    label = "Its time 0 is this long before the plan's (min)"
    minutes = np.maximum(
        cells.astype(np.float64) * MINUTES[unit] - reading.choose_number("head-start", label, 0), 0
    )
    if not np.isfinite(minutes).any():
        raise reading.error("holds no arrival time on or near the network")
    grid = ArrivalGrid.of(minutes, transform, crs)
    name = reading.choose("hazard-name", "Name", _name(reading))
    try:
        hazard = outlined(Hazard(name, (), spread=grid), problem)
    except GEOSException:
        raise reading.error("has cells that cannot be placed on the Earth. Check its crs") from None
    _report(reading, problem, hazard, float(minutes[np.isfinite(minutes)].max()))
    return hazard


def _name(reading: Reading) -> str:
    """What is left of the file's name without the words that every such file has."""
    words = [
        word for word in words_of(reading.path.name.partition(".")[0]) if not _USUAL_WORDS.fullmatch(word)
    ]
    if any(map(str.isalpha, words)):
        return " ".join(words).capitalize()
    return "Fire" if re.search(rb"(?i)flammap|farsite", _sidecar(reading)) else "Hazard"


@contextmanager
def _opened(reading: Reading) -> Iterator[DatasetReader]:
    """By one named driver, since others of GDAL's follow references to other files and addresses."""
    start = first_bytes(reading.path)
    is_wrapped = start.startswith(BOM_UTF8) or reading.path.suffix.lower() in PACKED_SUFFIXES
    start = start.removeprefix(BOM_UTF8).lower()
    driver = "GTiff" if start[:2] in (b"ii", b"mm") else "GRASSASCIIGrid" if b"north:" in start else "AAIGrid"
    try:
        with ExitStack() as stack, warnings.catch_warnings(), rasterio.Env(AAIGRID_DATATYPE="Float64"):
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            if is_wrapped:
                raster = stack.enter_context(
                    MemoryFile(read_bytes(reading.path).removeprefix(BOM_UTF8))
                ).open(driver=driver)
            else:
                raster = rasterio.open(reading.path.resolve(), driver=driver)
            with raster:
                yield raster
    except (RasterioError, UnicodeError) as error:
        cause = str(error.__cause__ or error).replace(str(reading.path.resolve()), reading.path.name)
        raise reading.error(f"cannot be read as a GeoTIFF or an ASCII grid ({cause.rstrip('.')})") from None


def _band(reading: Reading, raster: DatasetReader) -> int:
    if raster.count == 1:
        return 1
    titles = [f"{band} {title or ''}".strip() for band, title in enumerate(raster.descriptions, 1)]
    numbers = [str(band) for band in raster.indexes]
    proposed = next((title.split()[0] for title in titles if _ARRIVAL_WORDS.search(title)), "")
    if not (band := reading.choose("band", "Band of arrival times", proposed, numbers)):
        raise reading.error(
            f"has several bands ({phrases.listing(titles)}), and none is named as the arrival time"
        )
    reading.assume("band", f"The arrival times are in band {titles[int(band) - 1]}.")
    return int(band)


def _crs(reading: Reading, raster: DatasetReader, problem: Problem) -> str | None:
    """None for the network's own coordinates."""
    own = geometry_of(problem).projection.crs
    if own is None:
        reading.note(
            "Assumed", "The network has no coordinate system, so the raster's coordinates are its own."
        )
        return None
    beside = reading.path.with_name(f"{reading.path.name.partition('.')[0]}.prj")
    stated = raster.crs.to_wkt() if raster.crs else reading.text_of(beside) if beside.is_file() else ""
    proposed = standard_name(stated)
    if proposed is None:
        fitting = (each for each in (own, LON_LAT, _utm_zone(problem)) if _overlap(raster, problem, each))
        if (proposed := next(fitting, None)) and not reading.is_answered("crs"):
            reading.note(
                "Warning",
                f"It states no coordinate system. {proposed} is taken, since that puts it on the network. "
                "Check it on the map.",
                Gravity.PEOPLE,
            )
    answer = reading.choose("crs", "Coordinate system", proposed or "")
    if not answer:
        raise reading.error(
            "states no coordinate system, and no usual one fits. Give its crs, like EPSG:32613"
        )
    crs = own if answer.casefold() == NONE else standard_name(answer)
    if crs is None:
        raise reading.error(f'"{answer}" is not a known coordinate system; give one like EPSG:32613')
    return crs


def _utm_zone(problem: Problem) -> str:
    longitude, latitude = np.median(geometry_of(problem).projection.to_lon_lat(_places(problem)), axis=0)
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


def _places(problem: Problem) -> Floats:
    return np.array([(node.x, node.y) for node in problem.nodes if node.x is not None], np.float64)


def _node_cells(raster: DatasetReader, problem: Problem, crs: str | None) -> Floats:
    """The column and row at which each node lies, also beyond the raster's edges."""
    x, y = _places(problem).T
    if crs is not None:
        from pyproj import Transformer

        x, y = Transformer.from_crs(geometry_of(problem).projection.crs, crs, always_xy=True).transform(x, y)
    with np.errstate(all="ignore"):
        cells = (np.linalg.inv(_matrix(raster, crs)) @ [x, y, np.ones_like(x)])[:2].T
    return cells[np.isfinite(cells).all(axis=1)]


def _matrix(raster: DatasetReader, crs: str | None) -> Floats:
    """From a column, a row and 1 to x, y and 1."""
    matrix = np.reshape(tuple(raster.transform), (3, 3))
    if crs == LON_LAT and 180 <= matrix[0, 2] < 360:  # Tsunami models count longitude eastwards to 360.
        matrix[0, 2] -= 360
    return matrix


def _overlap(raster: DatasetReader, problem: Problem, crs: str | None) -> bool:
    cells = _node_cells(raster, problem, crs)
    size = raster.width, raster.height
    return bool(len(cells) and (cells.max(axis=0) >= 0).all() and (cells.min(axis=0) <= size).all())


def _window(reading: Reading, raster: DatasetReader, problem: Problem, crs: str | None) -> Window:
    if not _overlap(raster, problem, crs):
        left, bottom, right, top = (f"{edge:,.7g}" for edge in raster.bounds)
        raise reading.error(
            f"lies off the map: it covers x {left} to {right} and y {bottom} to {top}"
            f"{f' in {crs[:40]}' if crs else ''}, where no road is. Check its place and its crs"
        )
    cells, size = _node_cells(raster, problem, crs), (raster.width, raster.height)
    around = _SURROUNDINGS * np.ptp(cells, axis=0).max() + 1
    low = np.clip(np.floor(cells.min(axis=0) - around), 0, size).astype(int)
    high = np.clip(np.ceil(cells.max(axis=0) + around), 0, size).astype(int)
    lived_at = np.array([bool(node.supply or node.inflow) for node in problem.nodes if node.x is not None])
    if (
        len(lived_at) == len(cells)
        and (beyond := ((cells < 0) | (cells > size)).any(axis=1) & lived_at).any()
    ):
        reading.note(
            "Warning",
            f"{beyond.sum():,} places with people lie beyond its edge, and count as never reached.",
            Gravity.PEOPLE,
        )
    return Window(*low.tolist(), *(high - low).tolist())


def _unit(reading: Reading, raster: DatasetReader, band: int) -> str:
    tags = {key.casefold(): value for key, value in (raster.tags() | raster.tags(band)).items()}
    stated = raster.units[band - 1] or tags.get("units") or tags.get("unit") or _sidecar_unit(reading)
    # In a name, a lone letter such as "h" or "d" is as likely to mean height or depth.
    named = [
        word for word in words_of(f"{raster.descriptions[band - 1] or ''} {reading.path.name}") if word[2:]
    ]
    is_length = bool(unit_in(stated, METRES))
    proposed = "" if is_length else unit_in(stated, MINUTES) or unit_in(" ".join(named), MINUTES)
    unit = reading.choose("arrival-unit", "Arrival times are in", proposed, MINUTES)
    if not unit and is_length:
        raise reading.error(f'is in "{stated}", so it seems to hold depths or speeds, not arrival times')
    if not unit:
        raise reading.error("does not say whether its times are seconds, minutes, hours or days")
    if not unit_in(stated, MINUTES):
        reading.assume("arrival-unit", f"Its times are in {unit}, as its name says.")
    return unit


def _sidecar_unit(reading: Reading) -> str:
    """GDAL passes over a sidecar that begins with an XML declaration, as FlamMap's do."""
    found = re.search(rb"<UnitType>([^<]{,40})<", _sidecar(reading))
    return found[1].decode(errors="replace") if found else ""


def _sidecar(reading: Reading) -> bytes:
    path = reading.path.with_name(f"{reading.path.name}.aux.xml")
    return first_bytes(path) if path.is_file() else b""


def _read_cells(reading: Reading, raster: DatasetReader, band: int, window: Window) -> tuple[Cells, int]:
    """The times, infinite for never, and how many cells across were made one, at the earliest of them."""
    coarseness = math.ceil(math.sqrt(window.width * window.height / _MOST_CELLS))
    if coarseness > 1:
        reading.note(
            "Repaired", f"It is very fine, so {coarseness} by {coarseness} cells count as their earliest."
        )
    fillers = _fillers(reading, raster, band, window)
    height, strips = coarseness * max(_CELLS_AT_ONCE // (window.width * coarseness), 1), []
    for top in range(0, window.height, height):
        reading.report(top / window.height)
        strip = Window(window.col_off, window.row_off + top, window.width, min(height, window.height - top))
        cells = _times(raster, band, strip)
        cells[np.isin(cells, fillers)] = np.inf
        for axis in (0, 1):
            cells = np.minimum.reduceat(cells, np.arange(0, cells.shape[axis], coarseness), axis)
        strips.append(cells)
    return np.vstack(strips), coarseness


def _times(raster: DatasetReader, band: int, window: Window, shape: tuple[int, int] | None = None) -> Cells:
    with np.errstate(all="ignore"):
        cells = (
            raster.read(band, window=window, out_shape=shape, masked=True).astype(np.float32).filled(np.inf)
        )
        cells = cells * np.float32(raster.scales[band - 1]) + np.float32(raster.offsets[band - 1])
    return np.where((cells >= 0) & (cells < _NEVER), cells, np.float32(np.inf))


def _fillers(reading: Reading, raster: DatasetReader, band: int, window: Window) -> list[float]:
    """The values that some models write where the hazard never comes, without declaring them."""
    sample = _times(raster, band, window, (min(window.height, 500), min(window.width, 500)))
    times, fillers = sample[np.isfinite(sample)], []
    if len(times) and times.min() == times.max():
        raise reading.error(f"holds only the value {times[0]:g}, so it is an extent and not arrival times")
    if np.count_nonzero(times == 0) > _FILLER_SHARE * sample.size or reading.is_answered("zero"):
        if not (meaning := reading.choose("zero", "A time of 0 means", "", ("never", "at-once"))):
            share = f"{np.count_nonzero(times == 0) / sample.size:.0%}"
            raise reading.error(f"{share} of its cells are 0, which may mean at once, or never")
        fillers += [0.0] * (meaning == "never")
    latest = float(times.max(initial=0))
    if (
        re.fullmatch(r"9{3,}", f"{latest:.0f}")
        and np.count_nonzero(times == latest) > _FILLER_SHARE * sample.size
    ):
        reading.note("Assumed", f"Cells of {latest:.0f} are never reached.")
        fillers.append(latest)
    return fillers


def _report(reading: Reading, problem: Problem, hazard: Hazard, last_minute: float) -> None:
    arrival = arrival_at(hazard, problem, geometry_of(problem).nodes)
    lasts = phrases.rough_duration(problem, last_minute * minute(problem.time_unit))
    reading.note(
        "Read", f"A hazard that spreads for {lasts}, and reaches {np.isfinite(arrival).sum():,} junctions."
    )
    first = arrival[[bool(node.supply or node.inflow) for node in problem.nodes]].min(initial=math.inf)
    if first < math.inf:
        reading.note("Read", f"It first reaches people after {phrases.rough_duration(problem, first)}.")
    if not np.isfinite(arrival).any():
        reading.note(
            "Warning",
            "It reaches no junction. Check on the map that it lies where it should.",
            Gravity.PEOPLE,
        )
