"""Which charts have a meaning for a plan. Asking does not load the charting library."""

import numpy as np

from planner_app.results.groupings import groupings
from planner_app.results.review import Review
from planner_app.results.spending import cost_items
from solver import Profile


def charts_for(review: Review) -> dict[str, str]:
    """Their names and titles."""
    terms, levels = review.terms, review.levels
    holders = dict.fromkeys((terms.tank if level.is_tank else terms.shelter).lower() for level in levels)
    flows = f"{terms.departed} and {terms.arrived.lower()}"
    offered = {
        "overview": ("Overview", True),
        "map": ("Map", True),
        "timeline": ("Timeline", review.has_course and groupings(review)),
        "curve": ("Jobs finished" if review.problem.task.kind == "schedule" else flows, review.milestones),
        "levels": (f"{' and '.join(holders).capitalize()} levels", levels),
        "rates": ("Rates and tariffs", priced_links(review)),
        "costs": ("Cost by kind", not review.plan.route and cost_items(review)),
        "bounds": ("Bounds closing", review.plan.bounds),
    }
    return {name: title for name, (title, has_meaning) in offered.items() if has_meaning}


def priced_links(review: Review) -> list[int]:
    """Links in use that have a cost; first those whose tariff changes, then the busiest."""
    links, carried = review.problem.links, review.usage.carried
    priced = [link for link in np.flatnonzero(carried).tolist() if links[link].cost]
    return sorted(priced, key=lambda link: (not isinstance(links[link].cost, Profile), -carried[link]))
