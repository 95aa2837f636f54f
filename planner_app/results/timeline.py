"""A Gantt timeline as data: rows, their bars, and how to sort and filter them. Views only paint it."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner_app.results.focus import Focus
from planner_app.results.palette import Palette
from solver import Problem
from solver.analysis.intervals import least, most
from solver.model import Floats, Ints

ORDERS = ("Most important", "Largest", "First to start", "Last to finish", "Name")


class Kind(IntEnum):
    """In the order in which they are painted."""

    CLOSED = 0
    WAITING = 1
    TRAVELLING = 2
    DEPARTING = 3
    ARRIVING = 4
    WORKING = 5
    FULL = 6
    DEADLINE = 7
    DANGER = 8

    def colour(self, palette: Palette) -> str:
        if self == Kind.DANGER:
            return palette.series[1]
        others = {"CLOSED": "muted", "WORKING": "arriving", "FULL": "alarm", "DEADLINE": "alarm"}
        return str(getattr(palette, others.get(self.name, self.name.lower())))


class Bars(NamedTuple):
    row: Ints
    kind: Ints
    start: Floats
    end: Floats
    amount: Floats  # NaN where it has no meaning
    low: Floats  # the lower and upper edge, as parts of the row's height
    high: Floats

    def where(self, chosen: NDArray[np.bool_] | Ints | slice) -> "Bars":
        return Bars._make(column[chosen] for column in self)

    @property
    def may_be_labelled(self) -> NDArray[np.bool_]:
        """Those that have an amount, and are tall enough to carry it."""
        return np.isfinite(self.amount) & (self.high - self.low > 0.5)


class Members(NamedTuple):
    """The nodes or the links that rows stand for, as pairs in order of row."""

    row: Ints
    member: Ints

    def of(self, row: int) -> Ints:
        return self.member[slice(*np.searchsorted(self.row, [row, row + 1]))]

    def rows_with(self, members: tuple[int, ...], rows: int) -> NDArray[np.bool_]:
        found = np.zeros(rows, np.bool_)
        if members:
            found[self.row[np.isin(self.member, members)]] = True
        return found


class Event(NamedTuple):
    """A line across all rows."""

    time: float
    label: str


@dataclass(frozen=True, eq=False)
class Timeline:
    grouping: str
    title: str  # of a row: District, Route, Machine
    labels: list[str]
    totals: Floats
    ranking: Ints  # the rows, the most important first
    bars: Bars  # by row, kind and time
    nodes: Members
    links: Members
    events: list[Event]
    legend: dict[Kind, str]
    end: float  # of its axis, which goes on to show a hazard that comes soon after the plan

    def __len__(self) -> int:
        return len(self.labels)

    def bars_of(self, row: int) -> Bars:
        return self.bars.where(slice(self._first_bar[row], self._first_bar[row + 1]))

    def span_of(self, row: int) -> tuple[float, float]:
        """From the first movement to the last; infinite if there is none."""
        return float(self._spans[0][row]), float(self._spans[1][row])

    def sorted_rows(self, order: str) -> Ints:
        if order == "Name":
            return np.array(sorted(range(len(self)), key=lambda row: _natural(self.labels[row])), np.int64)
        keys = {"Largest": -self.totals, "First to start": self._spans[0], "Last to finish": -self._spans[1]}
        return (
            self.ranking[np.argsort(keys[order][self.ranking], kind="stable")]
            if order in keys
            else self.ranking
        )

    def rows_in(self, focus: Focus) -> NDArray[np.bool_]:
        return self.nodes.rows_with(focus.nodes, len(self)) | self.links.rows_with(focus.links, len(self))

    def rows_matching(self, problem: Problem, text: str) -> NDArray[np.bool_]:
        """Those with the text in their label, or in the zone or the name of what they stand for."""
        text = text.casefold()
        nodes = tuple(place for place, node in enumerate(problem.nodes) if text in node.zone.casefold())
        links = tuple(place for place, link in enumerate(problem.links) if text in link.name.casefold())
        return self.rows_in(Focus(nodes, links)) | np.array(
            [text in label.casefold() for label in self.labels], np.bool_
        )

    @cached_property
    def _first_bar(self) -> Ints:
        return np.searchsorted(self.bars.row, np.arange(len(self) + 1))

    @cached_property
    def _spans(self) -> tuple[Floats, Floats]:
        bars = self.bars.where(
            np.isin(self.bars.kind, [Kind.TRAVELLING, Kind.DEPARTING, Kind.ARRIVING, Kind.WORKING])
        )
        return least(bars.row, bars.start, len(self)), most(bars.row, bars.end, len(self))


def _natural(label: str) -> list[str | int]:
    """So that 9 comes before 10."""
    return [
        int(part) if odd % 2 else part for odd, part in enumerate(re.split(r"(\d{1,18})", label.casefold()))
    ]
