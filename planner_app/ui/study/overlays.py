"""A study's highlighted roads as an overlay on the window's map."""

import numpy as np

from planner_app.study.highlights import Highlights
from planner_app.ui.map.overlay import LegendEntry, Overlay, Strokes


def overlay_of(highlights: Highlights) -> Overlay:
    problem, groups = highlights.problem, highlights.groups
    strokes = [
        Strokes(
            np.array([problem.link_index[link] for link in group.links]),
            group.colour,
            group.width,
            group.is_dashed,
        )
        for group in reversed(groups)
    ]
    legend = [LegendEntry(g.text, g.colour, "dashed" if g.is_dashed else "line", g.width) for g in groups]
    return Overlay(
        problem,
        strokes,
        legend=legend,
        title=highlights.title,
        link_note=lambda link: highlights.notes.get(link, ""),
        hides_others=True,
    )
