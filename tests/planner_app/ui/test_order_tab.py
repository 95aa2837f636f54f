from PySide6.QtCore import QPoint, Qt

from planner_app.project.editing.edits import with_successors
from planner_app.project.project import Project
from planner_app.ui.orders.tab import OrderTab
from planner_app.ui.workspace import Selection
from solver import ANY, Link, Node, Problem, Task

PATIENCE = 300_000  # Kernels may have to be compiled.


def fork():
    nodes = (
        Node("town", 0, 0, supply=60, zone="Old Town"),
        Node("hill", 0, 500, demand=ANY, name="Hill & Dale"),
        Node("moor", 500, 0, demand=ANY, name="Moor"),
    )
    links = (
        Link("a", "town", "hill", 4, 1, name="Hill Road"),
        Link("b", "town", "moor", 2, 1, name="Moor Lane"),
    )
    return Problem(nodes, links, time_unit="min", step=1, amount_unit="vehicles")


def test_making_an_order_choosing_a_point_and_overruling_it(window, qtbot, errors):
    workspace, tab, view = window.workspace, window.findChild(OrderTab), window.host.map_view
    workspace.load(Project(base=fork()))

    def horizon():
        qtbot.waitUntil(lambda: not window.solving.is_running, timeout=PATIENCE)
        assert not errors and not workspace.plan_is_stale
        return workspace.solved.plan.horizon

    window.host.steps.actions["order"][0].trigger()
    qtbot.waitUntil(lambda: tab.chart.raster is not None and workspace.solved is not None, timeout=PATIENCE)
    assert (horizon(), len(workspace.solved.plan.order.divisions)) == (11, 1)
    assert [(point.limit, point.horizon) for point in tab.points] == [(0, 16), (1, 11), (None, 11)]
    qtbot.mouseClick(tab.chart, Qt.MouseButton.LeftButton, pos=QPoint(tab.chart.width() // 4, 40))
    assert (horizon(), tab.limit.value()) == (16, 0)
    assert tab.isVisible() and "The best plan of all takes 11 min" in tab.words.text()
    tab.take(tab.points[1])
    assert horizon() == 11
    qtbot.waitUntil(lambda: view.overlay("order") is not None)
    assert [badge.number for badge in view.overlay("order").badges] == [1]
    assert "Send 2 of every 3" in view.overlay("order").node_note("town")
    view.grab()

    workspace.select(Selection(nodes=frozenset({"town"})))
    menu = tab.overrule.menu()
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if "Moor Lane" in action.text()).trigger()
    assert horizon() == 31
    assert "cost 20 min" in tab.words.text()
    workspace.undo()
    assert workspace.problem.task == Task(splits=1)


def test_fixed_arrows_and_exits_follow_edits_of_the_network():
    project = Project(base=Problem(task=Task(arrows={"town": "a", "gone": "b"}, exits={"Old Town": "hill"})))
    task = with_successors(project, {"hill": "top", "gone": None}, {"a": ("a1", "a2")}).base.task
    assert (task.arrows, task.exits) == ({"town": "a1"}, {"Old Town": "top"})
