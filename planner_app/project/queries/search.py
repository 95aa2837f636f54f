"""Finding things by name or id, whatever the letter case and accents."""

import heapq
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner_app.project.geometry.shapes import geometry_of
from planner_app.project.project import Project
from planner_app.project.scenery import towns
from solver import Problem

_MOST = 30


class Match(NamedTuple):
    title: str
    nodes: frozenset[str] = frozenset()
    links: frozenset[str] = frozenset()
    areas: frozenset[str] = frozenset()


def folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


def search(project: Project, text: str) -> list[Match]:
    """The best first. Things that share a name, like the links of a street, are one match."""
    wanted = folded(text.strip())
    if not wanted:
        return []
    found: dict[tuple[str, str], set[str]] = defaultdict(set)
    base = project.base
    for kind, named in (
        ("zone", ((zone.name, zone.name) for zone in project.zones)),
        ("hazard", ((hazard.name, hazard.name) for hazard in project.hazards)),
        ("safe area", ((area.name, area.name) for area in project.safe_areas)),
        ("town", _town_centres(base, wanted)),
        ("district", ((node.zone, node.id) for node in base.nodes if node.zone)),
        ("node", ((name, node.id) for node in base.nodes for name in (node.name, node.id) if name)),
        ("link", ((name, link.id) for link in base.links for name in (link.name, link.id) if name)),
    ):
        for name, key in named:
            if wanted in folded(name):
                found[name, kind].add(key)
    best = heapq.nsmallest(
        _MOST, found, key=lambda each: (not folded(each[0]).startswith(wanted), len(each[0]))
    )
    return [_match(name, kind, frozenset(found[name, kind])) for name, kind in best]


def _town_centres(problem: Problem, wanted: str) -> Iterator[tuple[str, str]]:
    """Each by the node nearest to it."""
    for town in towns(problem):
        if wanted in folded(town.name) and problem.nodes:
            geometry = geometry_of(problem)
            offsets = geometry.nodes - geometry.projection.to_drawing((town.x, town.y))
            yield town.name, problem.nodes[np.hypot(*offsets.T).argmin()].id


def _match(name: str, kind: str, keys: frozenset[str]) -> Match:
    what = f"{len(keys):,} {kind}s" if len(keys) > 1 and kind != "district" else kind
    part = {"node": "nodes", "district": "nodes", "town": "nodes", "link": "links"}.get(kind, "areas")
    return Match(f"{name} ({what})", **{part: keys})
