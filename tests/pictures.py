"""Makes the manual's pictures, by doing its tutorials in the real window.

    xvfb-run -a -s "-screen 0 1600x1000x24" .venv/bin/python -m tests.pictures

It needs SUMO, and pdftoppm for the notice.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from msgspec.structs import replace
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QPushButton, QTabWidget

import clearway
from planner_app.examples import list_examples
from planner_app.ui.app import open_window
from planner_app.ui.importing.dialog import ImportDialog
from solver import Node
from tests.planner_app.ui.map.hand import LEFT, Hand

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"


class Tour:
    def __init__(self, folder):
        self.folder, self.window = folder, open_window(QApplication([]))
        self.host, self.hand = self.window.host, Hand(self.window.host)
        self.host.may_replace_project = lambda: True
        self.host.choose_folder = lambda _: folder / "order"
        self.window.showNormal()
        self.window.resize(1366, 768)

    def wait(self, is_done=lambda: True):
        """Until nothing has been running for a while, since one job may start another."""
        deadline, quiet_since = time.monotonic() + 900, time.monotonic()
        while time.monotonic() < quiet_since + 3:
            assert time.monotonic() < deadline, "the window is still busy"
            QApplication.processEvents()
            time.sleep(0.02)
            if self.host.jobs.active or not is_done():
                quiet_since = time.monotonic()

    def take(self, step, words=""):
        QTest.mouseClick(self.window.step_bar.buttons[step], LEFT)
        if menu := QApplication.activePopupWidget():
            entry = next(each for each in menu.actions() if words in each.text().replace("&", ""))
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(entry).center())

    def show_tab(self, title):
        for tabs in self.window.findChildren(QTabWidget):
            for index in range(tabs.count()):
                if tabs.tabText(index) == title:
                    return self.host.show_tab(tabs.widget(index))
        raise LookupError(title)

    def open_example(self, name):
        self.window.document.open(next(each.path for each in list_examples() if each.path.stem == name))
        self.wait()

    def solve(self):
        QTest.keyClick(self.window, Qt.Key.Key_F5)
        self.wait()

    def draw_round(self, corner, opposite, **answers):
        (left, bottom), (right, top) = corner, opposite
        self.hand.click((left, bottom), (right, bottom), (right, top))
        self.hand.double_click((left, top))
        for name, text in answers.items():
            self.hand.dialog.findChild(QLineEdit, name).setText(text)

    def picture(self, name, widget=None, dialog=None):
        self.wait()
        picture = (widget or self.window).grab()
        if dialog:
            with QPainter(picture) as painter:
                place = dialog.rect().translated(picture.width() - dialog.width() - 30, 150)
                painter.drawPixmap(place, dialog.grab())
                painter.drawRect(place)
        picture.save(str(self.folder / "picture.png"))
        keep(self.folder / "picture.png", name)


def keep(path, name):
    Image.open(path).convert("RGB").save(PICTURES / f"{name}.png", optimize=True)


def evacuation(tour):
    town = clearway.example("town").base
    roads = replace(town, name="Wrenmouth", nodes=tuple(Node(node.id, node.x, node.y) for node in town.nodes))
    clearway.export_network(clearway.Project(roads), tour.folder / "wrenmouth.geojson")
    tour.window.document.open(tour.folder / "wrenmouth.geojson")
    dialog = tour.window.findChild(ImportDialog)
    tour.wait(dialog.import_button.isEnabled)
    tour.picture("import", dialog)
    dialog.import_button.click()
    tour.wait()

    tour.take("area", "Draw a zone")
    tour.draw_round(
        (3150, 200), (4950, 3150), name="East Wrenmouth", population="7000", persons_per_vehicle="2.4"
    )
    tour.picture("zone", dialog=tour.hand.dialog)
    tour.hand.answer()
    tour.take("danger", "Draw a hazard")
    tour.draw_round((3150, 200), (4950, 1100), name="Surge", start="75")
    tour.hand.answer()
    tour.hand.key(Qt.Key.Key_Escape)
    tour.hand.key(Qt.Key.Key_Escape)
    tour.solve()
    tour.show_tab("Safety")
    tour.picture("plan")
    tour.take("order", "Make an order")
    tour.picture("order")
    tour.take("traffic", "Simulate")
    next(each for each in tour.window.findChildren(QPushButton) if each.text() == "Simulate").click()
    tour.picture("traffic")
    tour.take("report", "notices")
    tour.wait()
    notices = tour.folder / "order" / "notices.pdf"
    subprocess.run(
        ["pdftoppm", "-png", "-singlefile", "-r", "70", notices, tour.folder / "notice"], check=True
    )
    keep(tour.folder / "notice.png", "notice")


def example(name, picture, tab):
    def visit(tour):
        tour.open_example(name)
        tour.solve()
        tour.show_tab(tab)
        tour.picture(picture)

    return visit


def main():
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CLEARWAY_HOME"] = folder
        tour = Tour(Path(folder))
        evacuation(tour)
        example("town", "window", "Timeline")(tour)
        example("crude", "pipeline", "Operations")(tour)
        example("render-farm", "jobs", "Timeline")(tour)
        tour.window.close()


if __name__ == "__main__":
    main()
