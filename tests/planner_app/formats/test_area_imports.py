"""Spreading hazards, zones, safe areas and departure curves from files."""

import gzip
import math

import numpy as np
import pytest
import rasterio

from planner_app.errors import InputError
from planner_app.formats.importing import Request, run_import
from planner_app.formats.sources import Source
from planner_app.project.areas.spread import arrival_at
from planner_app.project.geometry.shapes import geometry_of
from solver.model.profile import integral
from tests.planner_app.formats.samples import geojson

# Nodes 1 to 11 along a street, 100 m apart. Each cell of the grids is 100 m wide, with a node in its middle.
STREET = [[(x, 50), (x + 100, 50)] for x in range(50, 1050, 100)]
TIMES = [10, 20, 30, 40, *[-9999] * 7]
EXPECTED = [10, 20, 30, 40, *[math.inf] * 7]


@pytest.fixture
def add(folder):
    town = folder.project({"roads.geojson": geojson(*STREET)})

    def add(files, role=None, to=town, **answers):
        sources = tuple(Source(path, role) for path in folder.write(files)[:1])
        answers = {key.replace("_", "-"): value for key, value in answers.items()}
        folder.last = run_import(Request(sources, project=to, answers=answers))
        return folder.last.project

    return add


def ascii_grid(values=TIMES, west=500_000):
    header = f"ncols 11\nnrows 1\nxllcorner {west}\nyllcorner 0\ncellsize 100\nNODATA_value -9999\n"
    return header + " ".join(map(str, values)) + "\n"


def tiff(*bands, crs="EPSG:32631", unit="minutes", titles=None, **options):
    options = {"transform": rasterio.Affine(100, 0, 500_000, 0, -100, 100), "dtype": "float32"} | options
    with rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", width=11, height=1, count=len(bands), crs=crs, **options) as raster:
            raster.write(np.array(bands, options["dtype"])[:, None])
            raster.units, raster.descriptions = [unit] * len(bands), titles or [""] * len(bands)
        return file.read()


def arrivals(project):
    (hazard,) = project.hazards
    return arrival_at(hazard, project.base, geometry_of(project.base).nodes).tolist()


def box(left, right):
    return [[(left, 0), (right, 0), (right, 100), (left, 100), (left, 0)]]


def polygons(*features):
    return geojson(*features, kind="Polygon")


@pytest.mark.parametrize(
    ("name", "content", "answers"),
    [
        ("toa.tif", tiff(TIMES, nodata=-9999), {}),
        ("toa.tif", tiff(np.array(TIMES) * 60, unit="s"), {}),
        ("toa.tif", tiff(np.where(np.array(TIMES) < 0, np.nan, TIMES)), {}),
        ("toa.tif", tiff(np.where(np.array(TIMES) < 0, 9999, TIMES), dtype="uint16"), {}),
        ("toa.tif", tiff(np.maximum(TIMES, 0)), {"zero": "never"}),
        ("toa.tif", tiff(np.array(TIMES) + 60), {"head_start": "60"}),
        ("run.tif", tiff([3] * 11, TIMES, titles=["Depth", "Arrival time"]), {}),
        ("arrival_minutes.asc", ascii_grid(), {}),
        ("arrival_minutes.asc", "\ufeff" + ascii_grid(), {}),
        ("grid.txt", ascii_grid().upper().replace("\n", "\r\n"), {"arrival_unit": "min"}),
        ("toa.asc.gz", gzip.compress(ascii_grid().encode()), {"arrival_unit": "min", "crs": "32631"}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_rasters_as_models_write_them(add, name, content, answers):
    project = add({name: content}, **answers)
    assert arrivals(project) == EXPECTED
    assert project.hazards[0].source == name


def test_the_unit_may_be_in_a_sidecar_as_flammap_writes_it(add):
    band = '<PAMRasterBand band="1"><UnitType>Minutes</UnitType></PAMRasterBand>'
    sidecar = f"<?xml version='1.0' encoding='utf-8' ?>\n<PAMDataset>{band}</PAMDataset>"
    assert arrivals(add({"TOA.asc": ascii_grid(), "TOA.asc.aux.xml": sidecar})) == EXPECTED


def test_a_coordinate_system_that_is_guessed_is_a_warning(add, folder):
    add({"toa.asc": ascii_grid()}, arrival_unit="h")
    assert "Warning: It states no coordinate system. EPSG:32631 is taken" in folder.notes


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("toa.asc", ascii_grid(west=9e6), "states no coordinate system"),
        ("flood_d.asc", ascii_grid(), "seconds, minutes, hours or days"),
        ("toa.tif", tiff(TIMES, crs="EPSG:32633"), "lies off the map"),
        ("depth.tif", tiff(TIMES, unit="metres"), "depths or speeds, not arrival times"),
        ("toa.tif", tiff(np.maximum(TIMES, 0)), "at once, or never"),
        ("toa.tif", tiff([-9999] * 11), "holds no arrival time"),
        ("mask.tif", tiff([1] * 5 + [-1] * 6), "an extent and not arrival times"),
        ("run.tif", tiff(TIMES, TIMES), "several bands"),
        ("toa.tif", tiff(TIMES)[:60], "cannot be read"),
        ("minutes.asc", ascii_grid(TIMES[:4]), "cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_a_doubtful_raster_is_never_passed_over(add, name, content, said):
    with pytest.raises(InputError, match=said):
        add({name: content})


def test_a_very_fine_raster_keeps_the_earliest_of_each_square(add, monkeypatch):
    monkeypatch.setattr("planner_app.formats.attachments.arrival_raster._MOST_CELLS", 4)
    assert arrivals(add({"toa.tif": tiff(TIMES)}))[:5] == [10, 10, 30, 30, math.inf]


def test_polygons_with_a_time_each_are_one_hazard_in_a_scenario_of_its_own(add):
    fronts = [(box(0, 100 * n), {"name": f"Front {n}", "hours": n / 6}) for n in (2, 1, 4, 3)]
    project = add({"fire.geojson": polygons(*fronts)}, scenario="West wind", margin="15")
    assert arrivals(project) == pytest.approx(EXPECTED)
    assert (project.hazards[0].scenario, project.hazards[0].margin) == (project.scenarios[0].name, 15)
    assert len(add({"fire.geojson": polygons(*fronts)}, spreads="no").hazards) == 4


@pytest.mark.parametrize(
    ("column", "values", "starts"),
    [
        ("stage", (2, 1), [30, 0]),
        ("EVAC_PHASE", ("Phase B", "Phase A"), [30, 0]),
        ("stage", (45, 0), [45, 0]),
        ("start_h", (1, 2), [60, 120]),
        ("priority", ("high", "low"), [0, 0]),
    ],
)
def test_zones_have_names_populations_and_stages(add, column, values, starts):
    rows = zip((box(0, 300), box(300, 600)), ("A-1", "A-2"), (90, 30), values, strict=True)
    layer = polygons(*((shape, {"ZONE_ID": name, "POP": pop, column: v}) for shape, name, pop, v in rows))
    project = add({"layer.geojson": layer}, "zones")
    assert [(zone.name, zone.population) for zone in project.zones] == [("A-1", 90), ("A-2", 30)]
    assert [zone.start for zone in project.zones] == starts


def test_imported_people_take_their_zone_and_are_not_counted_twice(add, folder):
    project = add({"people.csv": "node,people\n2,40\n9,5\n"})
    layer = polygons((box(0, 300), {"name": "West", "pop": 44, "start": 20}), (box(5000, 6000), {"pop": 7}))
    problem = add({"evacuation_zones.geojson": layer}, to=project).problem()
    homes = {node.id: (node.zone, node.supply, node.release) for node in problem.nodes if node.supply}
    assert homes == {"2": ("West", 40, 20), "9": ("", 5, 0)}
    assert "no road of this network enters: 1 (Zone 2 with 7 people)" in folder.notes


def test_longitudes_may_run_to_360(add, folder):
    street = geojson([(-500_124.005, 44.005), (-500_123.995, 44.005)], crs="EPSG:4326")
    grid = tiff(TIMES, crs="EPSG:4326", transform=rasterio.Affine(0.01, 0, 235.99, 0, -0.01, 44.01))
    assert arrivals(add({"wave.tif": grid}, to=folder.project({"coast.geojson": street}))) == [10, 20]


def test_dated_fronts_warn_that_the_plan_would_start_at_midnight(add, folder):
    layer = {"fire.geojson": polygons((box(0, 100), {"time": "2030-08-12 15:00"}))}
    assert add(layer).hazards[0].start == 900 and "Warning: Its times count from midnight" in folder.notes
    assert add(layer, time_zero="2030-08-12 14:00").hazards[0].start == 60 and "Warning" not in folder.notes


def test_safe_areas(add):
    project = add({"high_ground.geojson": polygons((box(800, 1100), {"name": "Hill"}))})
    assert [area.name for area in project.safe_areas] == ["Hill"]
    with pytest.raises(InputError, match="no road enters any"):
        add({"far.geojson": polygons(box(8000, 9000))}, "safe")


@pytest.mark.parametrize(
    "table",
    [
        "Time, Cumulative probability\n0, 0\n1200, 0.25\n2400, 1.0",
        "minutes;percent\n20;25%\n40;100%\n60;100%",
        "minutes,share\n0,0.25\n20,0.75",
        "Time,Departed\n14:00,0\n14:20,25\n14:40,100",
    ],
)
def test_a_departure_curve_holds_for_people_in_no_zone(add, table):
    project = add({"curve.csv": table}, to=add({"people.csv": "node,people\n2,40\n"}))
    assert project.departure_curves[-1].points == ((20, 25), (40, 100))
    assert integral(project.problem().node("2").inflow, [20, 90]).tolist() == pytest.approx([10, 40])


@pytest.mark.parametrize(
    ("table", "said"),
    [("time,share\n1,0.5\n3,1", "minutes or hours"), ("min,cumulative\n10,50\n20,40", "falls")],
)
def test_a_doubtful_curve_is_refused(add, table, said):
    with pytest.raises(InputError, match=said):
        add({"curve.csv": table}, "departures")
