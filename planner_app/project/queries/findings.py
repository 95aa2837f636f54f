"""Something to tell the planner, with the places that it concerns."""

from typing import Literal, NamedTuple

from planner_app.project.cautions import Caution


class Finding(NamedTuple):
    level: Literal["error", "warning", "note"]  # an error stops the solve; a note cannot affect the plan
    text: str
    nodes: tuple[str, ...] = ()
    links: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()
    caution: Caution | None = None  # of an import, which stays until the user marks it as resolved
