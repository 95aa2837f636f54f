"""What a least-cost plan says about money: prices, the worth of more room, savings and the trade-off."""

from planner_app.ui.economics.rounding import RoundingOffer
from planner_app.ui.economics.tab import EconomicsTab
from planner_app.ui.host import Host


def install(host: Host) -> None:
    EconomicsTab(host, RoundingOffer(host))
