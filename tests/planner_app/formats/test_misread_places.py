"""People, shelters and hazards: the files of `faults`, and others of their kinds."""

import json
import math
import random
import re

import pytest

from planner_app.errors import InputError
from solver import solve
from solver.model import reasons
from tests.planner_app.formats.samples import geojson, workbook
from tests.planner_app.formats.test_attachments import STREET, box, points, supplies

ISLAND = [(1000, 400), (1100, 400)]


def demands(problem):
    return {node.id: node.demand for node in problem.nodes if node.demand}


def polygons(*features):
    return geojson(*features, kind="Polygon")


@pytest.fixture
def town(folder):
    """Nodes 1 to 31 along a street, and 32 and 33 on an island."""
    return folder.project({"roads.geojson": geojson(*STREET, ISLAND)}, travel="walking")


@pytest.mark.parametrize(("people", "stranded"), [("points.csv", 500), ("district.geojson", 333)])
def test_islanders_stay_and_are_stranded(folder, people, stranded):
    problem = folder.sample("island-people-moved/town.osm", people=people, shelters="exits.csv").base
    assert folder.warnings.startswith(f"{stranded} people have no road")
    plan = solve(problem)
    assert (sum(plan.stranded.values()), set(plan.reasons.values())) == (stranded, {reasons.NO_ROAD})


def test_a_move_is_the_users_to_allow_and_is_reported(folder, town):
    files = {"people.geojson": points(((1000, 400), {"pop": 70}))}
    assert supplies(folder.problem(files, project=town)) == {"32": 70}
    assert "70 people have no road to the rest of the network" in folder.warnings
    assert supplies(folder.problem(files, project=town, answers={"move": "500"})) == {"11": 70}
    assert re.search("70 people were moved .* by 40. m", folder.notes)


def test_a_shelter_on_an_island_is_not_moved_to_the_mainland(folder, town):
    assert [*demands(folder.problem({"shelters.geojson": points((1100, 410))}, project=town))] == ["33"]
    assert "no road reaches" in folder.warnings


def test_counts_under_other_headings(folder):
    problem = folder.sample(
        "count-column-missed/town.osm", people="blocks.geojson", shelters="shelters.csv"
    ).base
    assert (sum(supplies(problem).values()), demands(problem)) == (2000, {"1": 500})
    assert not folder.warnings


@pytest.mark.parametrize(
    ("properties", "total"),
    [
        ({"OBJECTID": 7, "Est_Pop": 40, "pop_density": 3}, 40),
        ({"POP2010": 30, "POP2020": 40}, 40),
        ({"OBJECTID": 7, "elevation": 12}, 1),
    ],
)
def test_the_column_of_people_is_found(folder, town, properties, total):
    assert supplies(folder.problem({"people.geojson": points(((0, 5), properties))}, project=town)) == {
        "1": total
    }


def test_an_unknown_column_of_numbers_is_asked_about(folder, town):
    files = {"people.geojson": points(((0, 5), {"GEOID": 12, "DP05": 90, "pop_over_65": 9}))}
    with pytest.raises(InputError, match='columns of numbers are "DP05" and "pop_over_65"') as failure:
        folder.problem(files, project=town)
    assert [each.options for each in failure.value.accounts[0].choices if not each.value] == [
        ("DP05", "pop_over_65", "none")
    ]
    assert supplies(folder.problem(files, project=town, answers={"count": "dp05"})) == {"1": 90}
    with pytest.raises(InputError, match='columns of numbers are "size"'):
        folder.problem({"shelters.csv": "node,size\n1,300\n"}, project=town)
    with pytest.raises(InputError, match="has polygons, but no column"):
        folder.problem({"people.geojson": polygons([box(0, 900)])}, project=town)


@pytest.mark.parametrize("name", ["people.csv", "people.xlsx"])
def test_a_count_that_may_have_a_thousands_point_is_asked_about(folder, town, name):
    rows = ["node,people,area", "1,1.200,2.5", "2,35,1.5"]
    files = {name: workbook({"a": rows}) if name.endswith("xlsx") else "\n".join(rows)}
    with pytest.raises(InputError, match="may have a decimal mark or a thousands separator"):
        folder.problem(files, project=town)
    assert supplies(folder.problem(files, project=town, answers={"decimal": "comma"})) == {"1": 1200, "2": 35}


def test_an_exit_on_a_motorway_stays_there(folder):
    problem = folder.sample("exit-on-motorway/town.osm", people="people.csv", shelters="exits.csv").base
    assert demands(problem) == {"103": math.inf}
    assert not folder.warnings
    assert solve(problem).horizon == pytest.approx(122, abs=3)


def test_a_school_beside_a_motorway_is_reached_by_its_street(folder):
    roads = geojson(*STREET, ([(0, 0), (0, 160), (3000, 160)], {"highway": "motorway"}))
    files = {"roads.geojson": roads, "shelters.geojson": points((500, 100), (1500, 170))}
    problem = folder.problem(files, named=2)
    assert [round(node.y) for node in problem.nodes if node.demand] == [0, 160]


def test_each_hill_of_a_safe_area_is_an_exit(folder, town):
    problem = folder.sample(
        "safe-area-centroid/town.osm", travel="walking", shelters="high_ground.geojson"
    ).base
    assert [*demands(problem)] == ["1", "36"]
    shore = [
        (50, -9),
        (250, -9),
        (250, 50),
        (2850, 50),
        (2850, -9),
        (2950, -9),
        (2950, 99),
        (50, 99),
        (50, -9),
    ]
    assert [*demands(folder.problem({"safe.geojson": polygons([shore])}, project=town))] == ["2", "3", "30"]
    halls = geojson(([[box(90, 110, 9, 29)], [box(1970, 2030, 9, 29)]], {"beds": 100}), kind="MultiPolygon")
    assert demands(folder.problem({"shelters.geojson": halls}, project=town)) == {"2": 25, "21": 75}


def test_a_layer_larger_than_the_map(folder):
    def placed(**options):
        return sum(supplies(folder.sample("layer-larger-than-map/town.osm", **options).base).values())

    share = placed(people="edge_tract.geojson")
    assert 0 < share < 20
    assert folder.warnings.startswith(f"{40_000 - share:,.0f} people are left out")
    assert placed(people="edge_tract.geojson", answers={"overhang": "all"}) == 40_000
    assert placed(people="two_tracts.geojson") == 1000
    assert folder.warnings.startswith("40,000 people are off the map")
    assert demands(folder.sample("layer-larger-than-map/town.osm", shelters="shelters.csv").base) == {
        "15": 50
    }
    assert "line 3 with room for 5,000 and line 4 with room for 700" in folder.warnings


@pytest.mark.parametrize("seed", range(5))
def test_the_people_that_went_in_are_those_placed_and_those_reported(folder, town, seed):
    chance, tracts = random.Random(seed), [([box(0, 500)], {"pop": 10})]
    for _ in range(12):
        x, y, size = chance.uniform(-4000, 6000), chance.uniform(-3000, 1000), 10 ** chance.uniform(1, 3.8)
        tracts.append(([box(x, x + size, y, y + size)], {"pop": chance.randrange(5000)}))
    problem = folder.problem({"people.geojson": polygons(*tracts)}, project=town)
    reported = re.findall(r"(?m)^([\d,]+) (?:people|person) .*left out", folder.warnings)
    assert reported
    left_out = sum(int(each.replace(",", "")) for each in reported)
    assert sum(supplies(problem).values()) + left_out == sum(own["pop"] for _, own in tracts)


def test_people_in_bad_rows_are_counted(folder, town):
    folder.problem(
        {"people.csv": "node,people\n1,5\nnowhere,70\n"}, project=town, answers={"bad-rows": "skip"}
    )
    assert "75 people: 5 placed and 70 left out" in folder.notes
    assert "at least 70 people" in folder.warnings


def test_of_two_pairs_of_coordinates_the_one_on_the_road_counts(folder, town):
    table = "HomeLat,HomeLon,AccessLat,AccessLon,People\n0.001,3.0009,0,3.0018,4\n"
    assert supplies(folder.problem({"a.csv": table}, project=town)) == {"3": 4}


def test_esri_json_and_a_placeholder_for_room(folder, town):
    assert demands(folder.sample("ordinary-files-refused/town.osm", shelters="arcgis.json").base) == {
        "1": 300
    }
    problem = folder.sample("ordinary-files-refused/town.osm", shelters="no_data.csv").base
    assert demands(problem) == {"1": 300, "2": math.inf}
    assert "room is blank" in folder.warnings
    rings = [[[x + 5e5, y] for x, y in ring] for ring in (box(150, 350, -9, 9), box(50, 450))]
    tract = {"attributes": {"POP": 8}, "geometry": {"rings": rings}}
    reply = json.dumps({"spatialReference": {"wkid": 32631}, "features": [tract]})
    assert supplies(folder.problem({"people.json": reply}, project=town)) == {"2": 4, "5": 4}


def test_a_hidden_sheet_is_passed_over_and_like_sheets_are_asked_about(folder, town):
    assert supplies(folder.sample("excel-hidden-sheet/town.osm", people="counts.xlsx").base) == {"1": 5000}
    sheets = {
        "Population": ["node,people", "1,5"],
        "Notes": ["Counted in May"],
        "New": ["node,people", "1,7"],
    }
    assert supplies(folder.problem({"people.xlsx": workbook(sheets, ["Population"])}, project=town)) == {
        "1": 7
    }
    with pytest.raises(InputError, match="sheets 2020 and 2030 are alike"):
        folder.problem(
            {"people.xlsx": workbook({"2020": sheets["Population"], "2030": sheets["New"]})}, project=town
        )


def test_a_heading_cut_to_ten_letters(folder):
    (hazard,) = folder.sample("hazard-shapefile-factor/town.osm", hazards="flood.shp").hazards
    assert hazard.speed_factor == 0.5
    problem = folder.problem({"a.csv": "from_node_,to_node_id,length_km,speed_limi\na,b,1,120\n"})
    assert problem.links[0].transit == 0.5


def test_a_bare_geometry(folder):
    town = folder.sample("geojson-bare-geometry/town.osm", hazards="flood.geojson")
    assert len(town.hazards) == 1
    line = {"type": "LineString", "coordinates": [[8, 50], [8.01, 50]]}
    for document in (line, {"type": "GeometryCollection", "geometries": [line]}):
        assert len(folder.problem({"a.json": json.dumps(document)}).links) == 2
