"""An order on the map, in place of the loads: catchments, arrows on the corridors, and numbered posts."""

from concurrent.futures import Future
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from planner_app.project.areas.area import Area
from planner_app.project.places import places_of
from planner_app.project.project import Solved
from planner_app.results.orders.briefing import Briefing
from planner_app.results.orders.picture import Picture, picture_of
from planner_app.results.palette import Palette, series_colour
from planner_app.ui.host import Host
from planner_app.ui.map.overlay import Badge, Fill, LegendEntry, Marks, Overlay, Strokes
from planner_app.ui.theme import screen_palette
from planner_app.ui.threads import in_thread, when_done

_MOST_IN_KEY = 8


class OrderLayer(QObject):
    def __init__(self, host: Host) -> None:
        super().__init__(host.window)
        self._map, self._workspace = host.map_view, host.workspace
        self._solved: Solved | None = None
        self._picture: Picture | None = None
        self._shown = host.add_action("view", "&Order on the map", self._refresh, tip="In place of the loads")
        self._shown.setCheckable(True)
        self._shown.setChecked(True)
        self._workspace.plan_changed.connect(self._follow)
        for signal in (self._workspace.time_changed, host.theme.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _follow(self) -> None:
        if (solved := self._workspace.solved) is not self._solved:
            self._solved, self._picture = solved, None
            self._refresh()
            if solved and solved.plan.order:
                areas = () if self._workspace.plan_is_stale else self._workspace.seen.areas
                picture = in_thread(partial(_picture, solved, areas))
                when_done(picture, self, partial(self._take, solved, picture))

    def _take(self, solved: Solved, picture: "Future[Picture]") -> None:
        if solved is self._solved:
            self._picture = picture.result()
            self._refresh()

    def _refresh(self) -> None:
        solved, picture, overlay = self._solved, self._picture, None
        self._shown.setEnabled(picture is not None)
        if solved and picture and self._shown.isChecked() and self._workspace.time is None:
            overlay = _overlay(solved, picture, screen_palette())
        self._map.set_overlay("order", overlay)


def _picture(solved: Solved, areas: tuple[Area, ...]) -> Picture:
    return picture_of(Briefing(solved.problem, solved.plan, areas))


def _overlay(solved: Solved, picture: Picture, palette: Palette) -> Overlay:
    problem, fills, strokes, legend = solved.problem, [], [], []
    for rank, each in enumerate(picture.catchments):
        colour = series_colour(palette, rank)
        fills.append(Fill(each.ground, colour))
        strokes.append(Strokes(each.corridors, colour, 1.5 + 4 * each.weight, has_arrows=True))
        legend += [LegendEntry(f"To {each.name}", colour, "area")] * (rank < _MOST_IN_KEY)
    left = np.array([problem.node_index[node] for node in solved.plan.stranded], np.int64)
    legend += [LegendEntry("Post that divides traffic", palette.text, "circle")] * bool(picture.posts)
    legend += [LegendEntry("Not all get out", palette.alarm, "cross")] * bool(len(left))
    return Overlay(
        problem,
        strokes,
        [Marks(left, palette.alarm, "cross", 15)],
        legend,
        badges=[Badge(-1, number, node=node) for node, number in picture.posts.items()],
        node_note=partial(_node_note, solved, picture),
        fills=fills,
        stands_for="plan",
    )


def _node_note(solved: Solved, picture: Picture, node_id: str) -> str:
    assert solved.plan.order
    if arrow := solved.plan.order.arrows.get(node_id):
        return f"Everyone takes {places_of(solved.problem).way(arrow)}"
    return picture.cards.get(solved.problem.node_index[node_id], "")
