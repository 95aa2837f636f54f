"""A plan's tables for spreadsheets and GIS: names and units in the headings, numbers as numbers."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from planner_app.results import safety, summary
from planner_app.results.explanation import (
    explanation,
    explanation_title,
    gain,
    widening_title,
)
from planner_app.results.key_figures import key_figures
from planner_app.results.machines import find_shifts
from planner_app.results.orders.records import order_tables
from planner_app.results.pumping import records as pumping
from planner_app.results.review import Review
from planner_app.results.spending import cost_items
from planner_app.results.terms import is_evacuation
from planner_app.results.worth import worths
from solver.analysis.intervals import least, most
from solver.analysis.routes import Batches
from solver.model import phrases
from solver.model.profile import value_at

Cell = str | float | None
Record = dict[str, Cell]
Records = Iterator[Record]


class Tables:
    """Each table is a stream of records that have the same headings."""

    def __init__(self, review: Review) -> None:
        self._review, self._problem = review, review.problem
        self._amount, self._unit = summary.amount_title(review.problem), review.problem.time_unit
        self._place, self._stamp = cache(review.names.place), cache(self._date_and_time)

    def by_name(self) -> dict[str, Callable[[], Records]]:
        """A table that has no rows for a plan is left out of its export."""
        return {
            "key_figures": self.key_figures,
            "routes": self.legs if self._review.plan.route else self.routes,
            "departures": self.departures,
            "link_flows": self.link_flows,
            "arrivals": self.arrivals,
            "node_levels": self.node_levels,
            "jobs": self.jobs,
            "bottlenecks": self.bottlenecks,
            "costs": self.costs,
            "prices": self.prices,
            "worth": self.worth,
            "operating_sheet": partial(pumping.operating_sheet, self._review, self._time),
            "energy": partial(pumping.energy, self._review),
            "shortfalls": partial(pumping.shortfalls, self._review, self._time),
            **{name: partial(safety.records, self._review, name) for name in safety.TOPICS},
            **order_tables(self._review),
        }

    def key_figures(self) -> Records:
        review, problem, plan = self._review, self._problem, self._review.plan
        said = review.headline
        rows: list[tuple[Cell, ...]] = [("Name", None, "", problem.name), ("Result", None, "", said.verdict)]
        rows += [("Safety", None, "", said.safety.text)] * bool(said.safety.text)
        rows += key_figures(review)
        for node_id, amount in plan.stranded.items():
            place = self._place(problem.node_index[node_id])
            rows.append((f"Left out at {place}", amount, problem.amount_unit, plan.reasons.get(node_id)))
        notes = [safety.order_advice(review), *(each.text for each in review.warnings)]
        notes += [said.method, *summary.remarks(problem, plan), summary.BEST_CASE * is_evacuation(problem)]
        rows += [(explanation_title(review), None, "", reason) for reason in [explanation(review)] if reason]
        rows += [("Note", None, "", note) for note in notes if note]
        rows += [("Warning", None, "", warning) for warning in review.import_warnings]
        return (dict(zip(("Figure", "Value", "Unit", "In words"), row, strict=True)) for row in rows)

    def routes(self) -> Records:
        routes, windows, links = (
            self._review.routes,
            self._review.routes.windows,
            list(self._problem.link_index),
        )
        starts, ends = least(windows.route, windows.start), most(windows.route, windows.last_arrival)
        for route in dict.fromkeys(self._windows_in_order().route.tolist()):
            yield {
                **self._route(route),
                self._amount: routes.count[route],
                **self._time("First departure", starts[route]),
                **self._time("Last arrival", ends[route]),
                "By way of": " > ".join(self._review.names.way(routes.path(route))),
                "Link ids": " > ".join([links[link] for link in routes.path(route).tolist()]),
            }

    def departures(self) -> Records:
        windows = self._windows_in_order()
        for route, start, end, first, last, amount in zip(*(each.tolist() for each in windows), strict=True):
            times = self._time("Leave from", start) | self._time("Leave until", end)
            arrivals = self._time("First arrival", first) | self._time("Last arrival", last)
            yield {**self._route(route), self._amount: amount, **times, **arrivals}

    def legs(self) -> Records:
        for leg in self._review.plan.route:
            times = self._time("Leave", leg.enter) | self._time("Arrive", leg.arrive)
            yield {**self._link(leg.link), f"Wait ({self._unit})": leg.wait, **times}

    def link_flows(self) -> Records:
        link = cache(self._link)
        rate_title = f"Rate ({self._problem.amount_unit or 'units'}/{self._unit})"
        for row in self._review.ledger.flows:
            yield {
                **link(row.link),
                **({"Commodity": row.commodity} if self._problem.commodities else {}),
                **self._time("Enter from", row.start),
                **self._time("Enter until", row.end),
                rate_title: row.rate,
                self._amount: row.rate * (row.end - row.start),
            }

    def arrivals(self) -> Records:
        review = self._review
        times = np.unique(review.ledger.on_grid(np.append(review.departed.times, review.arrived.times)))
        times = times[np.diff(times, prepend=-1) > 1e-10 * review.end] if review.has_arrivals else times[:0]
        in_unit = f" ({self._problem.amount_unit})" * bool(self._problem.amount_unit)
        for time, departed, arrived in zip(
            times, review.departed.at(times), review.arrived.at(times), strict=True
        ):
            amounts = {review.terms.departed + in_unit: departed, review.terms.arrived + in_unit: arrived}
            yield {**self._time("Time", time), **amounts, "Share (%)": 100 * arrived / review.everyone}

    def node_levels(self) -> Records:
        terms, has_least = self._review.terms, any(level.least for level in self._review.levels)
        for level in self._review.levels:
            node = {"Node": self._place(level.node), "Node id": self._problem.nodes[level.node].id}
            limits = value_at(level.limit, level.curve.times)
            for time, held, limit in zip(*level.curve, limits, strict=True):
                amounts = {self._amount: held, "Limit": limit if np.isfinite(limit) else None}
                amounts |= {"Least stock": float(value_at(level.least, time))} if has_least else {}
                yield {
                    **node,
                    "Kind": terms.tank if level.is_tank else terms.shelter,
                    **self._time("Time", time),
                    **amounts,
                }

    def jobs(self) -> Records:
        if not self._problem.task.traits.has_machines:
            return
        routes, windows, work = (
            self._review.routes,
            self._review.routes.windows,
            find_shifts(self._review.ledger).working,
        )
        rows = [
            (*row, "Works", "") for row in zip(work.owner, work.start, work.end, work.amount, strict=True)
        ]
        for route, start, end, first, last, amount in zip(*windows, strict=True):
            source, destination = routes.source[route], routes.destination[route]
            rows.append((source, start, end, amount, "Sends to", self._place(destination)))
            rows.append((destination, first, last, amount, "Receives from", self._place(source)))
        for machine, start, end, amount, activity, other in sorted(rows):
            times = self._time("From", start) | self._time("Until", end)
            yield {
                "Machine": self._place(machine),
                "Activity": activity,
                "Other machine": other,
                **times,
                self._amount: amount,
            }

    def bottlenecks(self) -> Records:
        review = self._review
        gains = {each.bottlenecks: gain(review, each) for each in review.widenings}
        for rank, each in enumerate(review.bottlenecks, 1):
            yield {
                "Rank": rank,
                **self._link(each.link),
                self._amount: each.carried,
                f"Full for ({self._unit})": each.time_full,
                "In the minimum cut": "yes" if each.link in review.plan.cut_links else "no",
                widening_title(review): gains.get((each,)),
            }

    def costs(self) -> Records:
        title = self._money("Cost")
        for kind, items in ({} if self._review.plan.route else cost_items(self._review)).items():
            for name, cost in items:
                yield {"Kind": kind, "Item": name, title: cost}

    def prices(self) -> Records:
        for node_id, prices in self._review.plan.prices.items():
            node = {"Node": self._place(self._problem.node_index[node_id]), "Node id": node_id}
            for time, value in prices.points:
                yield {**node, **self._time("Time", time), self._money("Value of one unit"): value}

    def worth(self) -> Records:
        for each in worths(self._problem, self._review.plan):
            yield {"Name": each.name, "Id": each.id, "Change": each.extra, self._money("Saving"): each.saving}

    def _windows_in_order(self) -> Batches:
        """By zone, source and time."""
        routes, windows = self._review.routes, self._review.routes.windows
        zones = np.unique([node.zone for node in self._problem.nodes], return_inverse=True)[1]
        source = routes.source[windows.route]
        order = np.lexsort((windows.start, source, zones[source]))
        return Batches._make(column[order] for column in windows)

    def _money(self, title: str) -> str:
        return f"{title} ({self._problem.currency})" if self._problem.currency else title

    def _route(self, route: int) -> Record:
        routes, nodes, goods = self._review.routes, self._problem.nodes, self._problem.commodities
        source, destination = int(routes.source[route]), int(routes.destination[route])
        return {
            "Route": route + 1,
            "Zone": nodes[source].zone,
            "From": self._place(source),
            "From id": nodes[source].id,
            "To": self._place(destination),
            "To id": nodes[destination].id,
            **({"Commodity": goods[routes.commodity[route]]} if goods else {}),
        }

    def _link(self, link_id: str) -> Record:
        link = self._problem.link(link_id)
        tail, head = (self._place(self._problem.node_index[end]) for end in (link.tail, link.head))
        return {"Link id": link.id, "Name": link.name, "From": tail, "To": head}

    def _time(self, title: str, time: float) -> Record:
        stamp = self._stamp(time)
        return {f"{title} ({self._unit})": time, **({f"{title} (date and time)": stamp} if stamp else {})}

    def _date_and_time(self, time: float) -> str:
        when = phrases.calendar_time(self._problem, time)
        return f"{when:%Y-%m-%d %H:%M:%S}" if when else ""
