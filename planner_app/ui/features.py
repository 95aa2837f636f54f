"""The parts of the window that plug into its frame, in the order in which they are installed."""

from planner_app.ui.host import Host


def install_features(host: Host) -> None:
    pass
