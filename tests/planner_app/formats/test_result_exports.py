import csv
import json
import shutil
import subprocess
import sys

import pytest
from msgspec.structs import replace

from planner_app.charts.fonts import fonts_for
from planner_app.charts.overview import save_overview
from planner_app.cli.main import main
from planner_app.formats.problem_file import write_problem
from planner_app.formats.result_exports import Options, export_chart, export_report
from planner_app.formats.result_geojson import write_geojson
from planner_app.formats.result_tables import write_tables
from planner_app.results.key_figures import key_figures
from planner_app.results.review import Review
from solver import Task
from tests.planner_app.results.village import village
from tests.support import case, solve_and_check


def reviewed(problem):
    return Review(problem, solve_and_check(problem))


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def report_text(folder, review):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    export_report(folder / "report.pdf", review, Options({}))
    found = subprocess.run(["pdftotext", "-raw", folder / "report.pdf", "-"], capture_output=True, check=True)
    return " ".join(found.stdout.decode().split())


def test_the_table_and_the_report_give_the_same_figures_and_names_as_typed(tmp_path):
    review = reviewed(village(quay="$5 <b>Quay</b> $x^2$", bridge="Мост & γέφυρα"))
    text = report_text(tmp_path, review)
    write_tables(tmp_path, review)
    written = {row["Figure"]: row for row in table(tmp_path / "key_figures.csv")}
    assert (written["Clearance time"]["Value"], written["Arrived"]["Value"]) == ("24", "106")
    for figure in key_figures(review):
        assert float(written[figure.label]["Value"]) == pytest.approx(figure.value)
        assert written[figure.label]["In words"] == figure.text
        assert figure.label in text
        assert figure.text in text
    for words in (
        "$5 <b>Quay</b> $x^2$",
        "1. Мост & γέφυρα",
        "saves 11 min",
        "not a traffic forecast",
    ):
        assert words in text
    for name in ("routes", "departures"):
        assert sum(int(row["Vehicles"]) for row in table(tmp_path / f"{name}.csv")) == 106


def test_a_character_that_no_font_has_is_reported(monkeypatch):
    monkeypatch.setattr("planner_app.charts.fonts._system_families", list)
    assert fonts_for(["Żółć, Мост"]).warning == ""
    assert "U+6A4B" in fonts_for(["橋"]).warning


def test_tables_suit_a_decimal_comma_and_keep_formulas_as_text(tmp_path):
    write_tables(tmp_path, reviewed(village(quay="=1+1")), ",")
    assert (tmp_path / "routes.csv").read_bytes().startswith(b"\xef\xbb\xbfRoute;Zone;")
    assert {row["Zone"] for row in table(tmp_path / "routes.csv", ";")} == {"'=1+1", "Hill"}
    figures = {row["Figure"]: row["Value"] for row in table(tmp_path / "key_figures.csv", ";")}
    assert figures["Routes per source"] == "1,5"
    assert table(tmp_path / "arrivals.csv", ";")[-1]["Time (date and time)"] == "2030-11-14 06:24:00"


def test_the_job_schedule_finishes_every_job(tmp_path):
    review = reviewed(case("schedule-1"))
    write_tables(tmp_path, review)
    jobs = table(tmp_path / "jobs.csv")
    assert sum(float(row["Amount"]) for row in jobs if row["Activity"] == "Works") == pytest.approx(
        review.plan.moved
    )


def test_geojson_is_in_longitude_and_latitude(tmp_path):
    nodes = tuple(replace(node, x=node.x + 500_000, y=node.y + 5_000_000) for node in village().nodes)
    links = tuple(replace(link, bends=()) for link in village().links)
    write_geojson(tmp_path, reviewed(replace(village(), nodes=nodes, links=links, crs="EPSG:32632")))
    links, routes = (
        json.loads((tmp_path / f"{name}.geojson").read_text())["features"] for name in ("links", "routes")
    )
    assert links[0]["geometry"]["coordinates"][0] == pytest.approx([9, 45.1535], abs=1e-4)
    assert [(each["properties"]["amount"], each["properties"]["first_entry"]) for each in links[1:3]] == [
        (12, 0),
        (0, None),
    ]
    assert sum(each["properties"]["amount"] for each in routes) == 106


@pytest.mark.parametrize(("name", "start"), [("levels.svg", b"<?xml"), ("map.pdf", b"%PDF")])
def test_a_picture_takes_the_format_of_its_ending(tmp_path, name, start):
    export_chart(tmp_path / name, reviewed(village()), name[:-4])
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_plan_with_no_flow_still_has_its_picture(tmp_path):
    problem = replace(village(), task=Task("deadline", horizon=1))
    save_overview(tmp_path / "plan.png", problem, solve_and_check(problem))
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_the_report_of_a_cost_plan_has_its_charts(tmp_path):
    text = report_text(tmp_path, reviewed(case("thesis-3.4")))
    assert all(title in text for title in ("Total cost", "levels", "Rates and tariffs", "Cost by kind"))


def test_the_command_line_writes_what_is_asked_and_checks_it(tmp_path, capsys):
    write_problem(tmp_path / "village.json", village())
    arguments = [str(tmp_path / "village.json"), "--out", str(tmp_path / "out")]
    assert (
        main(["solve", *arguments, "--tables", "--geojson", "--figure", "curve.svg", "--figure", "costs.png"])
        == 0
    )
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert written >= {"flows.csv", "departures.csv", "node_levels.csv", "routes.geojson", "curve.svg"}
    assert "costs.png was not written" in capsys.readouterr().err
    assert main(["check", arguments[0], arguments[2]]) == 0


def test_the_plain_result_files_need_no_charting_library():
    code = "import planner_app.cli.solve, planner_app.formats.result_files, sys"
    code += "; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
