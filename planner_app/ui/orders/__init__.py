"""Orders in the window: the tab that makes and overrules them, and their picture on the map."""

from planner_app.ui.host import Host
from planner_app.ui.orders.overlay import OrderLayer
from planner_app.ui.orders.tab import OrderTab


def install(host: Host) -> None:
    OrderLayer(host)
    OrderTab(host)
