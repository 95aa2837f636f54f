import pytest

from planner_app.errors import InputError
from planner_app.project.editing.pasting import cells_in, paste
from planner_app.project.fields.labels import LINK, NODE
from planner_app.project.project import Project
from solver import ANY, Link, Node
from tests.support import one_street

PROJECT = Project(base=one_street())


def pasted(text, *columns, project=PROJECT):
    return paste(project, cells_in(text), ["a", "t"], columns or [NODE["supply"]]).base


def test_cells_are_laid_down_and_across():
    base = pasted('"Two\tparts"\t1,200\r\nPier\t\r\n', NODE["name"], NODE["supply"])
    assert [(node.name, node.supply) for node in base.nodes] == [("Two\tparts", 1200), ("Pier", 0)]


@pytest.mark.parametrize(("text", "supplies"), [("1,250\n2,5", [1.25, 2.5]), ("1.250\n2,5", [1250, 2.5])])
def test_one_decimal_comma_settles_the_rest(text, supplies):
    assert [node.supply for node in pasted(text).nodes] == supplies


def test_headings_match_rows_by_id_and_add_new_ones():
    base = pasted("Census 2030\n\nDemand (vehicles)\tID\tRemarks\nany\tb\tnew\n\t\t\n40\tt\t\n")
    assert base.nodes[1:] == (Node("t", 90, 0, demand=40), Node("b", demand=ANY))
    links = pasted("id\tfrom\tto\ttransit\n2\tt\ta\t90 s", LINK["id"]).links
    assert links[1] == Link("2", "t", "a", transit=1.5)


def test_a_headings_unit_is_heeded():
    (link,) = pasted("Id\tCapacity (veh/h)\tTravel time (s)\n1\t1800\t90", LINK["id"]).links
    assert (link.capacity, link.transit) == (30, 1.5)


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("5\nmany", NODE["supply"], "Row 2, Supply: must be a number"),
        ("1\n2\n3", NODE["supply"], "do not fit"),
        ("x\nx", NODE["id"], "“x” is taken"),
        ("Id\tSupply\na\t1\na\t2", NODE["id"], "Row 3 needs an id of its own"),
        ("Id\tLength (rods)\n1\t2", LINK["id"], "must be a number"),
        ("Id\tCapacity\n9\t1", LINK["id"], "needs From and To"),
        ("Id\tFrom\tTo\n9\ta\tz", LINK["id"], "Row 2, To: must name one node"),
    ],
)
def test_a_bad_cell_is_named(text, column, words):
    with pytest.raises(InputError, match=words):
        pasted(text, column)
