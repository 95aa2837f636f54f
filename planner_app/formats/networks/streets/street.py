"""What a file says about a street, and its links once its ends are known."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from msgspec.structs import replace

from planner_app.formats.sources import Reading
from solver import Link
from solver.model import Varying
from solver.model.problem import Point

UNKNOWN = math.nan
"""A capacity or transit time that the file does not give, and which the road class will."""

BLANK = Link("", "", "", capacity=UNKNOWN, transit=UNKNOWN)

ALTERNATING = 0.4
"""The lanes that each direction has where the two take turns on one, which must empty between turns."""

_FEWEST_FOR_A_HABIT = 10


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


def is_unknown(value: Varying) -> bool:
    return isinstance(value, float) and math.isnan(value)


def links_of(reading: Reading, stretches: Iterable[Stretch]) -> list[Link]:
    listed = list(stretches)
    has_own_row = _ways_back_listed(listed)
    if has_own_row and reading.travel == "driving":
        what = "Two-way links whose way back is listed too, and so was not added"
        reading.note("Assumed", f"{what}: {len(has_own_row):,}.")
    links = []
    for position, ((forward, backward), name, tail, head, bends, _, share) in enumerate(listed):
        if forward:
            links.append(replace(_part(forward, share), id=name, tail=tail, head=head, bends=bends))
        if backward and position not in has_own_row:
            name = f"{name}r" if forward else name
            links.append(replace(_part(backward, share), id=name, tail=head, head=tail, bends=bends[::-1]))
    ids = [link.id for link in links]
    if len(set(ids)) == len(ids):
        return links
    return [replace(link, id=name) for link, name in zip(links, distinct_ids(ids), strict=True)]


def distinct_ids(ids: list[str]) -> list[str]:
    """a, a, a becomes a, a-2, a-3. And 7, 7 becomes 7, 7_2, since a spreadsheet takes 7-2 for a date."""
    taken, copies, distinct = set(ids), Counter[str](), []
    for given in ids:
        name = given
        copies[given] += 1
        if copies[given] > 1:
            while (name := f"{given}{'_' if given.isdigit() else '-'}{copies[given]}") in taken:
                copies[given] += 1
            taken.add(name)
        distinct.append(name)
    return distinct


def _ways_back_listed(stretches: list[Stretch]) -> set[int]:
    """The two-way stretches whose way back is another one, as in the many files that list each direction.

    That one has the same ends, shape and length. Its other values are the same too, or else it is a second
    road, unless the file lists both directions as a habit.
    """
    by_ends = defaultdict(list)
    for each in stretches:
        by_ends[each.tail, each.head].append(each)
    two_way = [at for at, each in enumerate(stretches) if all(each.street) and each.tail != each.head]
    opposites = {
        at: found
        for at in two_way
        if (
            found := [
                each
                for each in by_ends.get((stretches[at].head, stretches[at].tail), ())
                if _is_on_same_line(stretches[at], each)
            ]
        )
    }
    if len(opposites) > max(_FEWEST_FOR_A_HABIT, len(two_way) / 2):
        return set(opposites)
    return {
        at
        for at, found in opposites.items()
        if any(_values(each.street.forward) == _values(stretches[at].street.backward) for each in found)
    }


def _is_on_same_line(one: Stretch, opposite: Stretch) -> bool:
    own, other = one.street.backward, opposite.street.forward
    if not (own and other and len(one.bends) == len(opposite.bends)):
        return False
    pairs = zip(chain(*one.bends), chain(*opposite.bends[::-1]), strict=True)
    is_as_long = math.isclose(
        (own.length or 0) * one.share, (other.length or 0) * opposite.share, rel_tol=0.01
    )
    return is_as_long and all(math.isclose(*pair, rel_tol=1e-7, abs_tol=1e-6) for pair in pairs)


def _values(link: Link | None) -> tuple[str, ...]:
    numbers = (link.capacity, link.transit, link.lanes or 0, link.speed_limit or 0) if link else ()
    return (link.name if link else "", *(f"{each:.3g}" for each in numbers))


def _part(link: Link, share: float) -> Link:
    if share == 1:
        return link
    assert isinstance(link.transit, float) and isinstance(link.cost, int | float)
    length = link.length and link.length * share
    power = tuple((rate, drawn * share) for rate, drawn in link.power)
    return replace(link, length=length, transit=link.transit * share, cost=link.cost * share, power=power)
