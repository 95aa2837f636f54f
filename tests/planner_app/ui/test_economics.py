import pytest

from planner_app.examples import EXAMPLES
from planner_app.files import open_project
from planner_app.project.project import Project, Solved
from planner_app.ui import economics
from planner_app.ui.economics.prices import PricesPage
from planner_app.ui.economics.rounding import RoundingOffer
from planner_app.ui.economics.savings import SavingsPage
from planner_app.ui.economics.tab import EconomicsTab
from planner_app.ui.economics.tradeoff import TradeoffPage
from planner_app.ui.economics.worth import WorthPage
from planner_app.ui.workspace import Selection
from solver import check_plan
from solver.continuous.rounding import suggest_rounding
from tests.solver.continuous.networks import awkward_loop, with_task
from tests.support import case, one_street, solve_and_check

PATIENCE_MS = 120_000  # a worker may have to compile the solver


@pytest.fixture
def tab(host):
    economics.install(host)
    return host.window.findChild(EconomicsTab)


def is_offered(host, tab):
    return host.lower_tabs.isTabVisible(host.lower_tabs.indexOf(tab))


def show(host, tab, problem, kind):
    host.workspace.load(Project(base=problem), {"": Solved(problem, solve_and_check(problem))})
    host.show_tab(tab)
    page = tab.findChild(kind)
    tab.choices.setCurrentItem(
        next(item for item in map(tab.choices.item, range(5)) if item.text() == page.title)
    )
    return page


def test_the_tab_is_only_for_tasks_about_cost(host, tab):
    assert not is_offered(host, tab)
    for problem, is_about_cost in ((case("thesis-3.4"), True), (one_street(), False)):
        host.workspace.load(Project(base=problem), {"": Solved(problem, solve_and_check(problem))})
        assert is_offered(host, tab) == is_about_cost


def test_the_crude_example_shows_prices_as_bands_and_as_lines(host, tab, qtbot):
    page = show(host, tab, open_project(EXAMPLES / "crude.json")[0].problem(), PricesPage)
    qtbot.waitUntil(lambda: page.view.raster is not None, timeout=PATIENCE_MS)
    bands = page.view.raster
    host.workspace.select(Selection(frozenset({"north", "ashby"})))
    qtbot.waitUntil(lambda: page.view.raster is not bands, timeout=PATIENCE_MS)
    assert page.view.raster.pixels.tobytes() != bands.pixels.tobytes()


def test_the_dearest_limit_comes_first_and_leads_to_the_map(host, tab):
    table = show(host, tab, case("thesis-3.4"), WorthPage).table
    assert [table.topLevelItem(0).text(column).strip() for column in (0, 2)] == ["1-3", "103.4"]
    table.setCurrentItem(table.topLevelItem(0))
    assert host.workspace.selection.links == {"1-3"}


def test_a_saving_is_found_and_taken_and_the_curve_is_drawn(host, tab, qtbot):
    problem = with_task(case("thesis-3.5"), gap=0.01)
    page = show(host, tab, problem, SavingsPage)
    before = host.workspace.solved.plan
    page.check.click()
    qtbot.waitUntil(page.accept.isVisible, timeout=PATIENCE_MS)
    assert page.table.topLevelItemCount() >= 2
    page.accept.click()
    assert host.workspace.solved.plan.cost < before.cost
    assert check_plan(problem, host.workspace.solved.plan) == []

    page = show(host, tab, case("budget-1"), TradeoffPage)
    page.start.click()
    qtbot.waitUntil(lambda: page.view.raster is not None, timeout=PATIENCE_MS)
    assert page.words.text().startswith("Quickest: ")


def test_rounding_is_offered_and_can_be_undone(host, tab, qtbot):
    host.workspace.load(Project(base=awkward_loop()))
    qtbot.waitUntil(lambda: is_offered(host, tab), timeout=PATIENCE_MS)
    assert host.workspace.problem == awkward_loop()
    tab.findChild(RoundingOffer).accept.click()
    assert suggest_rounding(host.workspace.problem) is None
    assert not is_offered(host, tab)
    host.workspace.undo()
    assert host.workspace.problem == awkward_loop()
