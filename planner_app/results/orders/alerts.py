"""A zone's notice as texts short enough for a phone alert."""

from planner_app.results.orders.directions import ending, legs
from planner_app.results.orders.layout import Layout
from planner_app.results.orders.parts import Part

ALERT_LENGTH = 360
"""In characters."""

_LONGEST_TITLE = 120
_DEPENDS = "Your way out depends on your street. See the notice, or the alert for your part of the zone."


def write_alerts(layout: Layout, title: str, when: str, parts: dict[str, tuple[str, Part]]) -> dict[str, str]:
    """One for the whole zone, under "". If that has no room for the routes, one for each part too.

    `parts` gives each part and its bounds by its letter.
    """
    heading = f"EVACUATE {' '.join(title.split())[:_LONGEST_TITLE]}."
    if not parts:
        return {"": f"{heading} No road out is safe. Call the emergency services."}
    opening = f"{heading} {when}"
    whole = " ".join([opening, *(_brief(layout, *each) for each in parts.values())])
    if len(whole) <= ALERT_LENGTH:
        return {"": whole}
    return {"": f"{opening} {_DEPENDS}"} | {
        letter: _fitted(layout, opening, *each) for letter, each in parts.items()
    }


def _fitted(layout: Layout, opening: str, area: str, part: Part) -> str:
    texts = (f"{opening} {_brief(layout, area, part, most)}" for most in range(12, -1, -1))
    return next(
        (text for text in texts if len(text) <= ALERT_LENGTH), f"{opening} See the notice for your way."
    )


def _brief(layout: Layout, area: str, part: Part, most_streets: int | None = None) -> str:
    streets, goal = legs(layout, part.route), ending(layout, part.route, part.end)
    if len(said := streets[:most_streets]) < len(streets):
        said.append("then the route on the notice")
    route = f"take {', '.join(said)}, {goal}" if said else f"go {goal}"
    route += " and follow the officer" * (part.end in layout.number)
    return f"{area}: {route}." if area else f"{route[0].upper()}{route[1:]}."
