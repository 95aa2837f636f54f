"""A released project with two floods, held against its polygons alone: no danger field is read."""

import math
from collections import defaultdict

import networkx as nx
import numpy as np
import shapely

from planner_app.files import open_project
from solver import ANY, solve
from solver.model import reasons
from solver.model.profile import integral
from tests.support import shared_file

WELL_AWAY = 0.05  # degrees: about 5 km
CLOSE = 1e-6


def test_nobody_is_in_a_flood_unreported_and_every_exit_in_use_leads_on():
    project = open_project(shared_file("benchmarks/brawley.clearway"))[0]
    base, problem = project.base, project.problem()
    plan = solve(problem)
    at = {node.id: (node.x, node.y) for node in base.nodes}
    points = shapely.points(list(at.values()))
    lines = np.array([shapely.LineString([at[each.tail], *each.bends, at[each.head]]) for each in base.links])
    flows = plan.flows
    tail, head = (
        np.array([base.node_index[getattr(link, end)] for link in base.links])[flows.link]
        for end in ("tail", "head")
    )

    def gained(time):
        """By node: what has come by then, less what has left."""
        left, come = (
            flows.rate * (np.clip(time - delay, flows.start, flows.end) - flows.start)
            for delay in (0, flows.transit)
        )
        return np.bincount(head, come, len(at)) - np.bincount(tail, left, len(at))

    floods_at, flooded = defaultdict(lambda: math.inf), set()
    for flood in project.hazards:
        shape = shapely.Polygon(flood.outline)
        is_wet = shapely.intersects(shape, lines)
        is_during = (flows.end + flows.transit > flood.start + CLOSE) & (flows.start < flood.end - CLOSE)
        assert not np.any(is_wet[flows.link] & is_during)
        for link in np.flatnonzero(is_wet):
            floods_at[link] = min(floods_at[link], flood.start)
        net = gained(flood.start)
        for place in np.flatnonzero(shapely.intersects(shape, points)):
            node = problem.nodes[place]
            still_there = node.supply + float(integral(node.inflow, 1e4)) + net[place]
            reported = plan.stranded.get(node.id, 0) * (plan.reasons.get(node.id) == reasons.CAUGHT)
            assert abs(still_there - reported) < 1e-4
            flooded.add(node.id)
    assert plan.status == "partial"
    assert flooded & plan.stranded.keys()

    zones = shapely.union_all([shapely.Polygon(zone.outline).buffer(0) for zone in project.zones])
    away = dict(zip(at, shapely.distance(zones, points), strict=True))
    roads = nx.DiGraph()
    for place, link in enumerate(base.links):
        if away[link.tail] and away[link.head]:
            roads.add_edge(link.tail, link.head, transit=link.transit, floods=floods_at[place])
    used = [node.id for node in problem.nodes if node.demand == ANY and plan.terminals[node.id] < -CLOSE]
    assert len(used) > 3
    assert not flooded & {*used}
    for name in used:
        place = base.node_index[name]
        times = np.arange(0, plan.horizon + plan.step, plan.step)
        last_stays = next(time for time in times if gained(time)[place] > -plan.terminals[name] - 1e-4)
        assert gets_away(roads, name, last_stays, away), name


def gets_away(roads, start, time, away):
    """Whether someone who sets out then can get well away, off each road before it floods."""
    reached, waiting = {start: time}, [start]
    for node in waiting:
        if away[node] > WELL_AWAY:
            return True
        for onward, road in roads[node].items():
            if (then := reached[node] + road["transit"]) <= road["floods"] + CLOSE and then < reached.get(
                onward, math.inf
            ):
                reached[onward] = then
                waiting.append(onward)
    return False
