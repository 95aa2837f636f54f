"""What a file says about a street, and its links once its ends are known."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from solver import Link
from solver.model.problem import Point

UNKNOWN = math.nan
"""A capacity or transit time that the file does not give, and which the road class will."""

BLANK = Link("", "", "", capacity=UNKNOWN, transit=UNKNOWN)


class Street(NamedTuple):
    """A link without ends for each way that is open: along the street as it is drawn, and against it."""

    forward: Link | None
    backward: Link | None


class Stretch(NamedTuple):
    """A street between two nodes."""

    street: Street
    id: str
    tail: str
    head: str
    bends: tuple[Point, ...]
    drawn_length: float  # 0 where there are no coordinates
    share: float = 1  # of the street's own length and transit time


def links_of(stretches: Iterable[Stretch]) -> list[Link]:
    """The way back is not added where the file has a row of its own for it, as many do."""
    listed = list(stretches)
    drawn = {(each.tail, each.head, round(each.drawn_length, 1)) for each in listed if each.street.forward}
    links = []
    for (forward, backward), name, tail, head, bends, drawn_length, share in listed:
        if forward:
            links.append(replace(_part(forward, share), id=name, tail=tail, head=head, bends=bends))
        if backward and not (forward and (head, tail, round(drawn_length, 1)) in drawn):
            name = f"{name}r" if forward else name
            links.append(replace(_part(backward, share), id=name, tail=head, head=tail, bends=bends[::-1]))
    ids = [link.id for link in links]
    if len(set(ids)) == len(ids):
        return links
    return [replace(link, id=name) for link, name in zip(links, distinct_ids(ids), strict=True)]


def distinct_ids(ids: list[str]) -> list[str]:
    """a, a, a becomes a, a-2, a-3."""
    taken, copies, distinct = set(ids), Counter[str](), []
    for given in ids:
        name = given
        copies[given] += 1
        if copies[given] > 1:
            while (name := f"{given}-{copies[given]}") in taken:
                copies[given] += 1
            taken.add(name)
        distinct.append(name)
    return distinct


def _part(link: Link, share: float) -> Link:
    if share == 1:
        return link
    assert isinstance(link.transit, float) and isinstance(link.cost, int | float)
    length = link.length and link.length * share
    return replace(link, length=length, transit=link.transit * share, cost=link.cost * share)
