"""Signs, signals and forbidden turns, from OpenStreetMap and GMNS."""

import pytest

import clearway

ARMS = {2: (0.002, 0), 3: (0, 0.002), 4: (-0.002, 0), 5: (0, -0.002)}  # east, north, west, south


def tags(**pairs):
    return "".join(f'<tag k="{key.rstrip("_")}" v="{value}"/>' for key, value in pairs.items())


def crossroads(tmp_path, centre="", signs=None, relations="", reach=0.05):
    """Way 10 * n runs from node n, through node 10 + n, to the junction, node 1."""
    text = f'<node id="1" lon="0" lat="0">{centre}</node>'
    for arm, (x, y) in ARMS.items():
        text += f'<node id="{arm}" lon="{x}" lat="{y}"/>'
        text += (
            f'<node id="{10 + arm}" lon="{x * reach}" lat="{y * reach}">{(signs or {}).get(arm, "")}</node>'
        )
    for arm in ARMS:
        nodes = "".join(f'<nd ref="{node}"/>' for node in (arm, 10 + arm, 1))
        text += f'<way id="{10 * arm}">{nodes}{tags(highway="residential")}</way>'
    (path := tmp_path / "map.osm").write_text(f'<osm version="0.6">{text}{relations}</osm>')
    return clearway.import_network(path).base


def restriction(start, end, **pairs):
    members = (("way", start, "from"), ("node", 1, "via"), ("way", end, "to"))
    listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
    return f'<relation id="1">{listed}{tags(type="restriction", **pairs)}</relation>'


def banned(problem):
    return {(link.tail, problem.link(way).head) for link in problem.links for way in link.no_turns}


STOP = tags(highway="stop")


@pytest.mark.parametrize(
    ("given", "control"),
    [
        ({}, "give-way"),
        ({"centre": tags(highway="traffic_signals")}, "signal"),
        ({"signs": {2: tags(highway="traffic_signals")}}, "signal"),
        ({"signs": {2: tags(highway="traffic_signals")}, "reach": 0.5}, "give-way"),
        ({"signs": {2: STOP, 4: STOP}}, "stop"),
        ({"signs": dict.fromkeys(ARMS, STOP)}, "all-way-stop"),
        ({"centre": tags(highway="stop", stop="all")}, "all-way-stop"),
        ({"centre": tags(highway="mini_roundabout")}, "roundabout"),
    ],
)
def test_a_sign_belongs_to_the_junction_that_it_stands_near(tmp_path, given, control):
    assert crossroads(tmp_path, **given).node("1").control == control


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        (restriction(50, 40, restriction="no_left_turn"), {("5", "4")}),
        (restriction(50, 50, restriction="no_u_turn"), {("5", "5")}),
        (restriction(50, 30, restriction="only_straight_on"), {("5", "2"), ("5", "4"), ("5", "5")}),
        (restriction(50, 40, restriction="no_left_turn", except_="psv;motorcar"), set()),
        (restriction(50, 99, restriction="only_left_turn"), set()),
    ],
)
def test_turn_restrictions(tmp_path, relation, expected):
    assert banned(crossroads(tmp_path, relations=relation)) == expected


@pytest.mark.parametrize(("ring", "side"), [((2, 3, 4, 5, 2), "right"), ((2, 5, 4, 3, 2), "left")])
def test_a_roundabout_shows_the_side_of_the_road(tmp_path, ring, side):
    nodes = "".join(f'<nd ref="{node}"/>' for node in ring)
    way = f'<way id="7">{nodes}{tags(highway="primary", junction="roundabout")}</way>'
    problem = crossroads(tmp_path, relations=way)
    assert (problem.driving_side, problem.node("3").control) == (side, "roundabout")


def test_gmns_allows_only_the_movements_that_it_lists(tmp_path):
    arms = "".join(f"{arm},{x},{y},\n" for arm, (x, y) in ARMS.items())
    (tmp_path / "node.csv").write_text(f"node_id,x_coord,y_coord,ctrl_type\n1,0,0,\n{arms}")
    links = "".join(f"{arm}0,{arm},1,false\n" for arm in ARMS)
    (tmp_path / "link.csv").write_text(f"link_id,from_node_id,to_node_id,directed\n{links}")
    (tmp_path / "movement.csv").write_text(
        "mvmt_id,node_id,ib_link_id,ob_link_id,ctrl_type,allowed_uses\n"
        "1,1,50,30,stop_4_way,\n2,1,50,20,stop_4_way,auto\n3,1,50,40,,bike\n"
    )
    problem = clearway.import_network(tmp_path / "link.csv").base
    assert banned(problem) == {("5", "4"), ("5", "5")}
    assert problem.node("1").control == "all-way-stop"
