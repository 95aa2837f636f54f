import pytest
from PySide6.QtWidgets import QComboBox

from planner_app.project.project import Project
from planner_app.ui import importing
from planner_app.ui.importing.area import AreaDialog
from planner_app.ui.importing.exporting import export_network
from tests.planner_app.formats.loopback import overpass_server
from tests.planner_app.formats.samples import Folder, osm
from tests.support import one_street

PATIENCE = 60_000


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


def test_from_a_question_to_a_new_project_and_then_one_undo_step(host, qtbot, folder):
    workspace, before = host.workspace, Project(one_street())
    workspace.load(before)
    files = {"people.csv": "node,people\na,7\n", "links.csv": "from;to;length (m)\na;b;1.500\n"}
    dialog = importing.import_files(host, folder.write(files))
    qtbot.waitUntil(lambda: not dialog.is_reading, timeout=PATIENCE)
    assert dialog.outcome.text().startswith('links.csv, line 2, column "length (m)"')
    assert "set “Decimal mark” to" in dialog.outcome.text()
    dialog.accept()
    assert workspace.project == before

    question = dialog.choices.findChild(QComboBox, "decimal")
    question.activated.emit(question.findText("comma"))
    dialog.walking.click()
    qtbot.waitUntil(lambda: not dialog.is_reading, timeout=PATIENCE)
    assert dialog.outcome.text() == "2 nodes, 2 links, 7 people to move"
    assert "no coordinates" in dialog.report.toPlainText()
    dialog.import_button.click()
    assert workspace.project.base.links[0].transit == pytest.approx(20)
    assert not workspace.undo_stack.canUndo()
    workspace.load(before)

    dialog = importing.import_files(host, folder.write({"<b>.csv": "node,people\na,4\n"}), "people")
    qtbot.waitUntil(lambda: not dialog.is_reading, timeout=PATIENCE)
    assert "<b>.csv" in dialog.report.toPlainText()
    dialog.accept()
    assert [node.supply for node in workspace.project.base.nodes] == [14, 0]
    workspace.undo()
    assert workspace.project == before


def test_an_area_is_downloaded_or_cancelled(host, qtbot, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    reply, downloaded = osm(([1, 2], {"highway": "primary"})), []

    def asking(address):
        dialog = AreaDialog(host, downloaded.append)
        dialog.address.setText(address)
        dialog.open()
        dialog.take_rectangle((0, 0, 0.02, 0.01))
        dialog.download_button.click()
        return dialog

    with overpass_server(reply) as (address, _):
        asking(address)
        qtbot.waitUntil(lambda: bool(downloaded), timeout=PATIENCE)
    with overpass_server(reply, hangs=True) as (address, queries):
        dialog = asking(address)
        qtbot.waitUntil(lambda: bool(queries), timeout=PATIENCE)
        dialog.reject()
        qtbot.waitUntil(lambda: not host.jobs.active, timeout=10_000)
    assert [path.read_text() for path in downloaded] == [reply]


def test_an_export_asks_before_replacing_files(host, folder, monkeypatch):
    host.workspace.load(Project(one_street()))
    (links,) = folder.write({"links.csv": "mine"})
    monkeypatch.setattr(host, "choose_folder", lambda _: folder.path)
    for answer, start in (("Cancel", "mine"), ("Replace", "id,from,to")):
        monkeypatch.setattr(host, "ask", lambda *_, answer=answer: answer)
        export_network(host, "csv")
        assert links.read_text("utf-8-sig").startswith(start)
