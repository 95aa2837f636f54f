"""What a plan is called on paper."""

import re
from collections import Counter

from solver import Problem
from solver.model import phrases

_MEANINGLESS = re.compile(
    r"((my|new|the)[\W_]*)?"
    r"(map|osm|export|download|interpreter|extract|network|net|graph|roads?|streets?|lines|links?|edges?|data|untitled)"
    r"[\W_\d]*",
    re.IGNORECASE,
)


def telling(name: str) -> str:
    """The name, or nothing if it is only what a download was called, such as "map (2)"."""
    return "" if _MEANINGLESS.fullmatch(name) else name


def title_of(problem: Problem) -> str:
    """Its name if that tells anything; otherwise its zones, or its longest street."""
    if telling(problem.name):
        return problem.name
    if zones := Counter(node.zone for node in problem.nodes if node.zone and (node.supply or node.inflow)):
        return f"Plan for {phrases.listing([zone for zone, _ in zones.most_common()], 4)}"
    streets = Counter(link.name for link in problem.links if link.name and link.road_class)
    return f"Plan for the area round {streets.most_common(1)[0][0]}" if streets else "Plan"
