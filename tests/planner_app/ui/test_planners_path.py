"""The whole job on the built-in town's roads, by the steps above the map, from a file to the notices."""

import numpy as np
from msgspec.structs import replace
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

import clearway
from planner_app.project.geometry.shapes import geometry_of
from planner_app.ui.importing.dialog import ImportDialog
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.results.summary_panel import SummaryPanel
from planner_app.ui.steps import STEPS
from solver import Node
from tests.planner_app.ui.map.hand import LEFT, Hand

PATIENCE = 120_000


def test_from_a_road_file_to_the_notices(window, qtbot, tmp_path, errors):
    host, bar, hand = window.host, window.step_bar, Hand(window.host)
    town = clearway.example("town").base
    roads = replace(town, nodes=tuple(Node(node.id, node.x, node.y) for node in town.nodes))
    clearway.export_network(clearway.Project(roads), tmp_path / "roads.geojson")
    host.choose_folder = lambda _: tmp_path / "order"

    def take(step, words=""):
        QTest.mouseClick(bar.buttons[step], LEFT)
        if menu := QApplication.activePopupWidget():
            entry = next(each for each in menu.actions() if words in each.text().replace("&", ""))
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(entry).center())

    def reaches(step, status="done"):
        qtbot.waitUntil(lambda: bar.buttons[step].state.status == status, timeout=PATIENCE)
        return bar.buttons[step].state.text

    def draw_round(district):
        points = np.array([(node.x, node.y) for node in town.nodes if node.zone == district])
        (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
        hand.click((left, bottom), (right, bottom), (right, top))
        hand.double_click((left, top))

    window.document.open(tmp_path / "roads.geojson")
    dialog = window.findChild(ImportDialog)
    qtbot.waitUntil(dialog.import_button.isEnabled, timeout=PATIENCE)
    dialog.import_button.click()
    assert all(host.steps.actions[step] for step in STEPS)
    assert [host.steps.state(step).status for step in STEPS].count("done") == 0

    take("area", "Draw a zone")
    draw_round("Beacon Point")
    hand.answer(name="Beacon Point", population="900", persons_per_vehicle="2")
    assert (reaches("area"), reaches("people")) == ("1 zone", "900 people")
    take("danger", "Draw a hazard")
    draw_round("Beacon Point")
    hand.answer(name="Surge", start="2")
    assert reaches("danger") == "1 hazard"
    assert "exit" in reaches("safety")

    current, seen = window.findChild(CurrentReview), []
    current.changed.connect(lambda: seen.append(current.review and set(current.review.pending)))
    take("solve")
    assert reaches("solve", "warning") == "Not all are safe"
    qtbot.waitUntil(lambda: set() in seen, timeout=PATIENCE)
    assert {"cause", "zone_safety"} in seen  # The plan was on show before its explanation.

    host.workspace.edit("Later", hand.project.with_hazard(replace(hand.project.hazards[0], start=90)))
    take("order", "Make an order")
    assert (reaches("order"), reaches("solve").endswith("min")) == ("Ready", True)
    qtbot.waitUntil(lambda: not host.jobs.active, timeout=PATIENCE)
    said = " ".join(each.text() for each in window.findChild(SummaryPanel).findChildren(QLabel))
    assert "Everyone reaches safety" in said

    take("report", "notices")
    reaches("report")
    notices = "".join(path.read_text(encoding="utf-8") for path in (tmp_path / "order").glob("*.txt"))
    assert "Beacon Point" in notices
    assert not [node.id for node in town.nodes if f" {node.id} " in notices]
    assert not errors

    host.workspace.load(hand.project)
    assert not hand.view.camera.shows(geometry_of(roads).bounds)  # It opens on the zone.
