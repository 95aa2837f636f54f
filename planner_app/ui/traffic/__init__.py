"""Junctions, control posts and the traffic simulation in the window."""

from functools import partial

from planner_app.ui.host import Host
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.study.panel import StudyPanel
from planner_app.ui.traffic.pages import PostsPage, SimulationPage


def install(host: Host, current: CurrentReview, studies: StudyPanel) -> None:
    for page, text in ((PostsPage, "Control &posts"), (SimulationPage, "Simulate in &traffic")):
        studies.add(page(host, current))
        tip = page.introduction.split(". ")[0]
        host.add_action("study", text, partial(studies.open, page.heading), tip=tip, step="traffic")
