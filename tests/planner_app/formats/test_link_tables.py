import math
import unicodedata
import zipfile

import openpyxl
import pytest

from planner_app.errors import InputError
from tests.planner_app.formats.samples import LINKS, NODES, ends


def tables(links=LINKS, nodes=NODES):
    return {"links.csv": links, "nodes.csv": nodes}


def test_values_reach_the_problems_units(folder):
    problem = folder.problem(tables())
    link = problem.link("1")
    assert (link.tail, link.head, link.name, link.length) == ("007", "Café", "Müller Road", 1113.5)
    assert (link.capacity, link.transit) == pytest.approx((30, 1.1135))
    assert (problem.time_unit, problem.step, problem.crs) == ("min", None, "EPSG:4326")
    assert problem.task.kind == "quickest"


SAVED_AS = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "a Windows code page": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "a separator line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "thousands separators": lambda text: text.replace("1800", '"1,800"').replace("1113.5", '"1,113.5"'),
    "a title": lambda text: "Roads of the county, 2030,,\nSource: a survey\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "empty columns": lambda text: "".join(f",{line},,\n" for line in text.splitlines()),
    "a footer": lambda text: text + "Total,,2\nExported by a clerk\n",
    "other headings": lambda text: (
        " " + text.split("\n")[0].upper().replace(",", " , ") + text[text.index("\n") :]
    ),
    "a row of units": lambda text: text.replace(" (m)", "").replace("name\n", "name\n,,,[m],-\n"),
    "units in the cells": lambda text: text.replace("1113.5", "1113.5 m").replace("1200", "1.2km"),
    "accents apart from their letters": lambda text: unicodedata.normalize("NFD", text),
    "guarded ids": lambda text: text.replace("007", '"=""007"""'),
}


@pytest.mark.parametrize("saved", SAVED_AS.values(), ids=SAVED_AS)
def test_however_it_was_saved(folder, saved):
    clean = folder.problem(tables())
    assert folder.problem(tables(saved(LINKS), saved(NODES))) == clean


def test_a_workbook_with_a_sheet_of_each(folder):
    clean, workbook = folder.problem(tables()), openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    for name, text in (("Junctions", NODES), ("Sheet2", LINKS)):
        sheet = workbook.create_sheet(name)
        sheet.append(["A title"])
        for line in text.splitlines():
            sheet.append(
                [float(cell) if cell[0] in "14569" or "." in cell else cell for cell in line.split(",")]
            )
    workbook.save(folder.path / "book.xlsx")
    problem = folder.problem({"book.xlsx": (folder.path / "book.xlsx").read_bytes()})
    assert (problem.nodes, problem.links) == (clean.nodes, clean.links)


def test_an_error_in_a_workbook_is_a_bad_row_and_not_a_blank(folder):
    workbook = openpyxl.Workbook()
    for row in (["from", "to", "capacity"], ["a", "b", 900], ["b", "c", "#DIV/0!"]):
        workbook.active.append(row)
    workbook.save(folder.path / "a")
    with pytest.raises(InputError, match='row 3, column "capacity": "#DIV/0!" is not a number'):
        folder.problem({"book.xlsx": (folder.path / "a").read_bytes()})


def test_a_code_page_is_asked_for_only_where_it_could_help(folder):
    with pytest.raises(InputError, match="NUL") as failure:
        folder.problem(tables(LINKS.replace("Quay", "Qu\0ay")))
    assert "encoding" not in {choice.key for each in failure.value.accounts for choice in each.choices}


def test_a_workbook_with_a_stray_cell_or_a_bomb_is_refused(folder):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1000000"] = 1
    workbook.save(folder.path / "a")
    with zipfile.ZipFile(folder.path / "b", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000_000)
    for name, message in (("a", "spans more than"), ("b", "unpacks to more than")):
        with pytest.raises(InputError, match=message):
            folder.problem({"book.xlsx": (folder.path / name).read_bytes()})


def test_the_node_file_leads_to_the_links(folder):
    assert len(folder.problem({"town_nodes.csv": NODES, "town_edges.csv": LINKS}).links) == 2


def test_an_id_that_lost_its_zeros_in_one_file(folder):
    assert folder.problem(tables(LINKS.replace("007", "7"))).link("1").tail == "007"
    assert "7 to 007" in folder.notes


def test_an_ambiguous_number_is_asked_about(folder):
    files = {"links.csv": "from;to;length (m)\na;b;1.500\n"}
    with pytest.raises(
        InputError, match=r'line 2, column "length \(m\)": "1.500" may have a decimal'
    ) as failure:
        folder.problem(files)
    assert ("decimal", "") in [(each.key, each.value) for each in failure.value.accounts[0].choices]
    assert folder.problem(files, answers={"decimal": "comma"}).links[0].length == 1500


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("900", "lots", r'line 3, column "capacity \(veh/h\)": "lots" is not a number'),
        ("1200", "-5", r'line 3, column "length \(m\)": "-5" must not be negative'),
        (",c,", ",d,", 'line 3, column "to": "d" is not the id of any node'),
        ("\n2,", "\n1,", 'line 3, column "id": "1" is also the id on line 2'),
        ("Quay", "Quay,North", "line 3: has 8 cells under 7 headings"),
    ],
)
def test_a_bad_row_stops_the_import_or_is_skipped(folder, old, new, message):
    with pytest.raises(InputError, match=rf"links\.csv, {message}"):
        folder.problem(tables(LINKS.replace(old, new)))
    assert len(folder.problem(tables(LINKS.replace(old, new)), answers={"bad-rows": "skip"}).links) == 1
    assert "Left out: Bad rows" in folder.notes


def test_an_open_quote_does_not_swallow_rows(folder):
    with pytest.raises(InputError, match="line 2, column 7: a quote is opened"):
        folder.problem(tables(LINKS.replace("Müller", '"Müller')))


def test_unknown_headings_can_be_named(folder):
    files = {"links.csv": "depart,arrive,minutes\na,b,3\n"}
    with pytest.raises(InputError, match='no column for "From node"'):
        folder.problem(files)
    problem = folder.problem(files, answers={"from": "DEPART", "to": "arrive"})
    assert (ends(problem), problem.links[0].transit, problem.nodes[0].x) == ([("a", "b")], 3, None)


def test_a_plain_model_with_supply_and_demand(folder):
    problem = folder.problem(
        tables("from,to,capacity,transit\na,t,2,3\n", "id,supply,demand\na,10,\nt,,any\n")
    )
    assert [(node.supply, node.demand) for node in problem.nodes] == [(10, 0), (0, math.inf)]
    assert (problem.links[0].capacity, problem.links[0].transit) == (2, 3)


def test_placeholders_are_not_data(folder):
    problem = folder.problem({"links.csv": "from,to,km,speed,capacity,type\na,b,1,999,99999,Arterial\n"})
    assert (problem.links[0].transit, problem.links[0].capacity) == (1, math.inf)
    assert '"speed", taken as blank: 1 (999)' in folder.notes


def test_a_speed_may_carry_its_own_unit(folder):
    problem = folder.problem({"links.csv": "from,to,length_m,speed\na,b,100,30 mph\nb,c,100,50\n"})
    assert [link.speed_limit for link in problem.links] == pytest.approx([48.28032, 50])


def test_an_unstated_length_unit_is_found_from_the_coordinates(folder):
    problem = folder.problem(tables("from,to,length\n007,Café,3655\n"))
    assert problem.links[0].length == pytest.approx(3655 * 0.3048)


def test_a_shape_is_turned_to_run_from_its_tail(folder):
    links = 'from,to,wkt\n007,c,"LINESTRING Z (10.011 0.011 5, 10.02 0.01 5, 10.02 0 5, 10.001 0.001 5)"\n'
    assert folder.problem(tables(links)).links[0].bends == ((10.02, 0), (10.02, 0.01))


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("oneway", ("yes", "no", "-1"), "ab bc cb dc"),
        ("dir", ("1.00", "0.0", "(1)"), "ab bc cb dc"),
        ("two_way", ("FALSE", "TRUE", "0"), "ab bc cb cd"),
        ("oneway", ("F", "B", "T"), "ab bc cb dc"),
        ("Direction", ("FT", "Two-way", "TF"), "ab bc cb dc"),
    ],
)
def test_directions(folder, heading, cells, expected):
    rows = "".join(f"{pair},1,{cell}\n" for pair, cell in zip(("a,b", "b,c", "c,d"), cells, strict=True))
    problem = folder.problem({"links.csv": f"from,to,minutes,{heading}\n{rows}"})
    assert " ".join(map("".join, ends(problem))) == expected


def test_walkers_go_both_ways_at_their_own_speed(folder):
    problem = folder.problem(tables(LINKS + "3,c,Café,1200,40,900,Quay\n"), travel="walking")
    assert len(problem.links) == 4
    assert (problem.amount_unit, problem.link("2").transit) == ("people", pytest.approx(16))
