"""Adding nodes and links, and splitting, reshaping and merging them. Places are in drawing coordinates."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from planner_app.project.editing.edits import fresh_ids, pinned, with_network, with_successors
from planner_app.project.editing.measuring import measured, remeasured
from planner_app.project.geometry.projection import UNIT_FIELD, as_points, line_length
from planner_app.project.geometry.shapes import geometry_of, nearest_on
from planner_app.project.project import Project
from solver import ANY, Link, Node, Profile
from solver.model import Amount, Floats, Varying
from solver.model.profile import scaled
from solver.model.reshaping import combined, reversed_link


class Stop(NamedTuple):
    """A place on a line being drawn: a node, a point of a link, open ground, or a mere bend."""

    at: Floats
    node: str = ""
    link: str = ""
    is_bend: bool = False


def ready_to_draw(project: Project) -> Project:
    """A blank sheet is taken to be in metres, so that road classes work from the first link."""
    base = project.base
    is_blank = not (base.nodes or base.crs or project.background.image or base.time_unit == "step")
    if is_blank and not geometry_of(base).projection.is_to_scale:
        return replace(project, base=replace(base, extra={**(base.extra or {}), UNIT_FIELD: "m"}))
    return pinned(project)


def add_node(project: Project, stop: Stop) -> tuple[Project, str]:
    """The node at a stop: the one that is there, or a new one that divides any street under it."""
    if stop.node:
        return project, stop.node
    project = ready_to_draw(project)
    if stop.link:
        return _split_street(project, project.base.link_index[stop.link], stop.at)
    node = _new_node(project, stop.at)
    return with_network(project, (*project.base.nodes, node)), node.id


def draw_line(
    project: Project, stops: Sequence[Stop], road_class: str, *, two_way: bool
) -> tuple[Project, str]:
    """Links through the stops, but none that is there already; and the node at the last stop."""
    project = drawn_on = ready_to_draw(project)
    geometry, nodes = geometry_of(project.base), list[str]()
    for stop in stops:
        if stop.link:
            stop = stop._replace(link=_nearest_piece(project, stop, len(drawn_on.base.links)))
        project, node = (project, "") if stop.is_bend else add_node(project, stop)
        nodes.append(node)
    links, passed = project.base.links, set(nodes)
    present = {(link.tail, link.head, link.bends) for link in links if link.tail in passed}
    ids, added = fresh_ids({link.id for link in links}), []
    for first, last in pairwise(place for place, node in enumerate(nodes) if node):
        shape = as_points([stop.at for stop in stops[first : last + 1]])
        link = Link("", nodes[first], nodes[last], bends=geometry.projection.from_drawing(shape[1:-1]))
        link = measured(drawn_on, link, shape, road_class)
        for way in (link, reversed_link(link))[: 1 + two_way]:
            if way.tail != way.head and (way.tail, way.head, way.bends) not in present:
                added.append(replace(way, id=next(ids)))
    return with_network(project, links=(*links, *added)), nodes[-1]


def reshape(project: Project, link: str, bends: Floats) -> Project:
    """Give a link these bends, and the other links of its street too."""
    project = pinned(project)
    base, geometry = project.base, geometry_of(project.base)
    place, points, links = base.link_index[link], geometry.projection.from_drawing(bends), list(base.links)
    for each in geometry.alongside(place):
        is_same_way = geometry.tail[each] == geometry.tail[place]
        changed = replace(links[each], bends=points if is_same_way else points[::-1])
        ends = base.nodes[geometry.tail[each]], base.nodes[geometry.head[each]]
        links[each] = remeasured(project, each, changed, *ends)
    return with_network(project, links=links)


def merge_nodes(project: Project, kept: str, others: Collection[str]) -> Project:
    """The others' links and amounts pass to the node that is kept. Links among them go."""
    project, others = pinned(project), set(others) - {kept}
    base, geometry = project.base, geometry_of(project.base)
    whole = base.node(kept)
    for other in sorted(others, key=base.node_index.__getitem__):
        whole = _merged(whole, base.node(other))
    links, dropped = [], []
    for place, link in enumerate(base.links):
        if link.tail in others or link.head in others:
            ends = [base.nodes[geometry.tail[place]], base.nodes[geometry.head[place]]]
            tail, head = (whole if end.id in others else end for end in ends)
            if tail.id == head.id:
                dropped.append(link.id)
                continue
            link = remeasured(project, place, replace(link, tail=tail.id, head=head.id), tail, head)
        links.append(link)
    nodes = [whole if node.id == kept else node for node in base.nodes if node.id not in others]
    return with_successors(
        with_network(project, nodes, links), dict.fromkeys(others, kept), dict.fromkeys(dropped, ())
    )


def _new_node(project: Project, at: Floats) -> Node:
    ((x, y),) = geometry_of(project.base).projection.from_drawing(at)
    return Node(next(fresh_ids(project.base.node_index)), x, y)


def _nearest_piece(project: Project, stop: Stop, old_count: int) -> str:
    """An earlier stop may have split the link that this one is on."""
    base, geometry = project.base, geometry_of(project.base)
    pieces = [base.link_index[stop.link], *range(old_count, len(base.links))]
    gaps = [np.hypot(*(nearest_on(geometry.shape(piece), stop.at)[1] - stop.at)) for piece in pieces]
    return base.links[pieces[int(np.argmin(gaps))]].id


def _split_street(project: Project, place: int, at: Floats) -> tuple[Project, str]:
    base, geometry = project.base, geometry_of(project.base)
    shape = geometry.shape(place)
    piece, foot = nearest_on(shape, at)
    share = line_length(np.vstack([shape[: piece + 1], foot])) / (line_length(shape) or 1)
    node = replace(_new_node(project, foot), zone=base.nodes[geometry.tail[place]].zone)
    links, ids, successors = list(base.links), fresh_ids(base.link_index), {}
    for each in geometry.alongside(place):
        link, is_same_way = links[each], geometry.tail[each] == geometry.tail[place]
        before = piece if is_same_way else len(link.bends) - piece
        first, second = _parts(link, share if is_same_way else 1 - share)
        links[each] = replace(first, head=node.id, bends=link.bends[:before])
        links.append(replace(second, id=next(ids), tail=node.id, bends=link.bends[before:]))
        successors[link.id] = (link.id, links[-1].id)
    return with_successors(with_network(project, (*base.nodes, node), links), {}, successors), node.id


def _parts(link: Link, share: float) -> tuple[Link, Link]:
    """Length, time, power and cost are shared out; capacity and closures hold for both."""

    def divided(quantity: Varying) -> tuple[Varying, Varying]:
        if isinstance(quantity, Profile) or link.road_class or quantity % 1:
            return scaled(quantity, share), scaled(quantity, 1 - share)
        # Whole numbers stay whole, or the plan would no longer be.
        return round(quantity * share), quantity - round(quantity * share)

    first, second = (
        replace(
            link,
            transit=transit,
            cost=cost,
            cost_curve=tuple((amount, scaled(price, part)) for amount, price in link.cost_curve),
            length=link.length and scaled(link.length, part),
            power=tuple((rate, scaled(drawn, part)) for rate, drawn in link.power),
            change_cost=scaled(link.change_cost, part),
        )
        for part, transit, cost in zip(
            (share, 1 - share), divided(link.transit), divided(link.cost), strict=True
        )
    )
    return first, second


def _merged(kept: Node, other: Node) -> Node:
    """Amounts add up, under the stricter times. Of any other field the kept node's counts, if it is set."""
    plain = Node("")
    unset = ("storage", "storage_cost", "speed", "name", "zone", "extra")
    return replace(
        kept,
        supply=_sum(kept.supply, other.supply),
        demand=_sum(kept.demand, other.demand),
        inflow=combined(kept.inflow, other.inflow, np.add),
        min_stock=combined(kept.min_stock, other.min_stock, np.add),
        closing_stock=kept.closing_stock + other.closing_stock,
        release=max((node.release for node in (kept, other) if node.supply), default=kept.release),
        deadline=min(
            (node for node in (kept, other) if node.demand), key=Node.deadline_of, default=kept
        ).deadline,
        **{field: getattr(other, field) for field in unset if getattr(kept, field) == getattr(plain, field)},
    )


def _sum(first: Amount, second: Amount) -> Amount:
    if isinstance(first, dict) and isinstance(second, dict):
        return {name: first.get(name, 0) + second.get(name, 0) for name in first | second}
    if isinstance(first, dict) or isinstance(second, dict):
        return ANY if ANY in (first, second) else first if isinstance(first, dict) else second
    return first + second
