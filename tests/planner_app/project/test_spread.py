"""When a hazard arrives is held against what it covers, and against fine sampling."""

import math

import numpy as np
import pytest
import shapely
from msgspec.structs import replace

from planner_app.project.areas.area import ArrivalGrid, Drift, Front, Fronts, Hazard, reshaped
from planner_app.project.areas.spread import arrival_at, extent, outlined, span, spread_of
from planner_app.project.fields.time_units import in_time_unit
from planner_app.project.geometry.projection import stated_projection
from planner_app.project.geometry.regions import region_of, rings_of
from tests.planner_app.project.sketches import box, corner

SHEET = corner().base
HOOK = ((0, 0), (300, 0), (300, 300), (200, 300), (200, 100), (0, 100))
CELLS = np.where(np.arange(48) % 5, np.arange(48), np.nan).reshape(6, 8)
SPREADS = {
    "at once": None,
    "drift": Drift(0.6, 50, 45),
    "all round": Drift(0.6, None, 45),
    "fronts": Fronts((Front(30, (box(-200, 0, 500, 90),)), Front(10, (HOOK, box(20, 20, 80, 80))))),
    "grid": ArrivalGrid.of(CELLS, (90, 20, -200, 10, -80, 400)),
}


@pytest.mark.parametrize("name", SPREADS)
def test_a_road_is_reached_when_the_extent_first_touches_it(name):
    hazard = Hazard("Fire", HOOK, spread=SPREADS[name])
    starts = np.random.default_rng(1).uniform(-500, 900, (400, 2))
    ends = starts + np.random.default_rng(2).uniform(-200, 200, (400, 2))
    roads = shapely.linestrings(np.stack([starts, ends], axis=1))
    times = spread_of(hazard, stated_projection(SHEET)).arrivals(starts, ends)
    assert 10 < np.isfinite(times).sum() < 390
    for time in (0, 7.5, 12.5, 31.5, 60):
        is_clear = np.abs(times - time) > 0.1 * (time > 0)  # a buffer's corners are not quite round
        touched = shapely.intersects(extent(hazard, SHEET, time), roads)
        assert (touched == (times <= time))[is_clear | (time == 0)].all()


def test_a_fire_from_the_east_keeps_its_pace_in_any_time_unit():
    fire = Hazard("Fire", box(1000, -50, 1100, 50), start=10, spread=Drift(6, 270, 12))
    places = [(1050, 0), (500, 0), (500, 60), (1200, 0), (-300, 0)]
    assert arrival_at(fire, SHEET, places) == pytest.approx([10, 15, math.inf, math.inf, math.inf])
    assert span(fire, SHEET) == (10, 22)
    assert extent(fire, SHEET, 9).is_empty
    assert extent(replace(fire, end=15), SHEET).bounds == pytest.approx((500, -50, 1100, 50), abs=0.01)
    in_seconds = in_time_unit(corner().with_hazard(fire), "s")
    assert arrival_at(in_seconds.hazards[0], in_seconds.base, places[1]) == pytest.approx([900])


def test_a_raster_keeps_its_own_coordinate_system():
    problem = replace(SHEET, crs="EPSG:4326")
    grid = ArrivalGrid.of([[5, 6], [7, np.nan]], (1000, 0, 499_000, 0, -1000, 4_373_000), "EPSG:32613")
    fire = outlined(Hazard("Fire", (), spread=grid), problem)
    places = stated_projection(problem).to_drawing(
        [(-105.005, 39.502), (-104.995, 39.502), (-104.995, 39.493)]
    )
    assert arrival_at(fire, problem, places).tolist() == [5, 6, math.inf]
    assert shapely.contains_xy(extent(fire, problem, 5), places).tolist() == [True, False, False]
    assert np.mean(fire.outline, axis=0) == pytest.approx((-105, 39.5), abs=0.01)
    assert reshaped(fire, lambda ring: ring[::-1]) == fire


def test_rings_keep_holes_and_parts():
    shape = (
        shapely.box(0, 0, 9, 9) - shapely.box(1, 1, 8, 8)
        | shapely.box(3, 3, 4, 4)
        | shapely.box(20, 0, 21, 1)
    )
    assert region_of(*map(np.array, rings_of(shape))).equals(shape)
