"""A plan on the map: loads over the whole plan or at the time cursor, bottlenecks, and selected routes."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from planner_app.results.palette import Palette
from planner_app.results.review import TOP_BOTTLENECKS, Review
from planner_app.results.terms import is_evacuation
from planner_app.results.traffic import BANDS, Moment, Traffic, whole_plan_traffic
from planner_app.ui.host import Host
from planner_app.ui.map.overlay import Badge, LegendEntry, Marks, Overlay, Strokes
from planner_app.ui.results.current import CurrentReview
from planner_app.ui.theme import screen_palette
from solver.danger.caught import onset
from solver.model import ANY, Ints, phrases

_MOST_LABELS = 12


class MapLayers(QObject):
    def __init__(self, host: Host, current: CurrentReview) -> None:
        super().__init__(host.window)
        self._map, self._current = host.map_view, current
        self._shown = host.add_action("view", "Plan on the &map", self._refresh, shortcut="Ctrl+L")
        self._shown.setCheckable(True)
        self._shown.setChecked(True)
        for signal in (current.changed, host.theme.changed):
            signal.connect(self._refresh)
        host.workspace.time_changed.connect(self._refresh)
        host.workspace.selection_changed.connect(self._show_selected_routes)

    @property
    def _review(self) -> Review | None:
        return self._current.review if self._shown.isChecked() else None

    def _refresh(self) -> None:
        self._show_loads()
        self._show_selected_routes()

    def _show_loads(self) -> None:
        overlay = None
        if review := self._review:
            moment, palette = self._current.moment, screen_palette()
            overlay = self._at_moment(review, moment, palette) if moment else _whole_plan(review, palette)
            overlay = overlay._replace(
                link_note=partial(_link_note, review), node_note=partial(_node_note, review)
            )
        self._map.set_overlay("plan", overlay)

    def _show_selected_routes(self) -> None:
        overlay = None
        # They would hide the loads of a moment, and selected links are marked by the map itself.
        if (review := self._review) and not self._current.moment and not (focus := self._current.focus).links:
            carried = review.routes.link_totals(len(review.problem.links), focus.routes(review.routes))
            if len(links := np.flatnonzero(carried)):
                colour = screen_palette().text
                strokes = Strokes(links, colour, 1 + 3.5 * carried[links] / carried.max())
                key = LegendEntry("Routes of the selection", colour)
                overlay = Overlay(review.problem, [strokes], legend=[key], order=1)
        if overlay or self._map.overlay("routes"):
            self._map.set_overlay("routes", overlay)

    def _at_moment(self, review: Review, moment: Moment, palette: Palette) -> Overlay:
        playback, nodes = self._current.playback, review.problem.nodes
        strokes, legend = _loads(review, moment.traffic, palette, every_band=True)
        holders = np.array([level.node for level in review.levels], np.int64)
        is_few = len(playback.sources) <= _MOST_LABELS
        waiting = (is_few | (moment.remaining > 1e-6 * playback.at_start)) & ~np.isin(
            playback.sources, holders
        )
        sizes = 5 + 12 * np.sqrt(moment.remaining[waiting] / playback.at_start.max(initial=1e-300))
        labelled = zip(playback.sources[waiting], moment.remaining[waiting], strict=True) if is_few else ()
        names = [f"{review.names.place(source)} · {review.counted(left)}" for source, left in labelled]
        fills = [
            f"{review.names.place(node)} · {fill:.0%}"
            for node, fill in zip(holders[:60], moment.fills, strict=False)
        ]
        exits = np.array(
            [node for node in np.unique(review.routes.destination) if nodes[node].demand == ANY], np.int64
        )
        marks = [
            Marks(playback.sources[waiting], palette.source, "circle", sizes, labels=names),
            Marks(exits, palette.departing, "exit", 16),
            Marks(holders, palette.arriving, "square", 18, moment.fills, fills),
        ]
        legend.append(LegendEntry(review.terms.remaining.capitalize(), palette.source, "circle"))
        if review.caught:
            now = self._map.workspace.time or 0
            reached = [name for name in review.caught if onset(review.problem.node(name)) <= now]
            marks.append(
                Marks(
                    np.array([review.problem.node_index[name] for name in reached], np.int64),
                    palette.alarm,
                    "diamond",
                    13,
                )
            )
            legend.append(LegendEntry("Caught by now", palette.alarm, "diamond"))
        if len(holders):
            legend.append(LegendEntry("How full", palette.arriving, "square"))
        if len(review.usage.closed.owner):
            # Where the hazard itself is painted, dashes would only hide it.
            closed = [
                link for link in moment.closed if not (review.areas and review.problem.links[link].danger)
            ]
            strokes.append(Strokes(np.array(closed, np.int64), palette.text, 3, dashed=True))
            legend.append(LegendEntry("Closed now", palette.text, "dashed"))
        if review.plan.route:
            return Overlay(review.problem, strokes)
        return Overlay(review.problem, strokes, marks, legend, replaces_marks=True)


def _whole_plan(review: Review, palette: Palette) -> Overlay:
    problem, plan, top = review.problem, review.plan, review.bottlenecks[:TOP_BOTTLENECKS]
    strokes, legend = _loads(review, whole_plan_traffic(review), palette)

    def places(node_ids: Iterable[str]) -> Ints:
        return np.array([problem.node_index[node] for node in node_ids], np.int64)

    cut = [problem.node(node) for node in (*plan.cut_sources, *plan.violated_set)]
    sources = places(node.id for node in cut if node.supply or node.inflow)
    many, few = (
        Marks(sources, palette.cut_source, "circle", 8),
        Marks(sources, palette.cut_source, "ring", 26),
    )
    marks = {
        "Behind a bottleneck": many if len(sources) > 20 else few,
        "Stranded" if is_evacuation(problem) else "Not served": Marks(
            places(plan.stranded.keys() - review.caught), palette.alarm, "cross", 15
        ),
        "Caught by a hazard": Marks(places(review.caught), palette.alarm, "diamond", 13),
    }
    legend += [LegendEntry(text, each.colour, each.shape) for text, each in marks.items() if len(each.nodes)]
    badges = [
        Badge(problem.link_index[each.link], rank, problem.link(each.link).name)
        for rank, each in enumerate(top, 1)
    ]
    return Overlay(
        problem, strokes, list(marks.values()), legend, badges=badges, fades_network=review.has_course
    )


def _loads(
    review: Review, traffic: Traffic, palette: Palette, *, every_band: bool = False
) -> tuple[list[Strokes], list[LegendEntry]]:
    strokes, legend, bands = [], [], traffic.band
    for band, (words, colour) in enumerate(zip(BANDS, palette.loads, strict=True)):
        if (chosen := bands == band).any() or every_band:
            strokes.append(Strokes(traffic.links[chosen], colour, 1 + 5 * traffic.weight[chosen]))
            legend.append(LegendEntry("The route" if review.plan.route else f"Used {words}", colour))
    return strokes, legend


def _link_note(review: Review, link_id: str) -> str:
    link, usage, problem = review.problem.link_index[link_id], review.usage, review.problem
    if not usage.carried[link]:
        return ""
    full = f", full for {phrases.duration(problem, usage.time_full[link])}" if usage.time_full[link] else ""
    return f"Carries {review.counted_amount(usage.carried[link])}{full}"


def _node_note(review: Review, node_id: str) -> str:
    node, routes, plan = review.problem.node_index[node_id], review.routes, review.plan
    ends = {"Sends": routes.source, "Receives": routes.destination}
    parts = [
        f"{verb} {review.counted_amount(amount)}"
        for verb, end in ends.items()
        if (amount := routes.count[end == node].sum())
    ]
    if node_id in plan.stranded:
        left = phrases.amount(review.problem, plan.stranded[node_id])
        parts.append(f"{left} left out: {plan.reasons.get(node_id, 'no reason given')}")
    return ". ".join(parts)
