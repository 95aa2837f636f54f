"""Which limits make a problem infeasible. Each one named is verified by solving without it.

Prices alone mislead: a link that is shut has none, and of two full links in a row either may get it.
So all the suspects are lifted, and then put back by halves for as long as nothing more is lost (Junker's
QuickXplain). What must stay lifted is a set with no member to spare, and earlier suspects are preferred.
Complexity: O(k log(n / k)) least-loss flows for k causes among n suspects, up to `_MOST_TRIALS`.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from msgspec.structs import replace

from solver.model import Link, Node, Problem, phrases
from solver.model.profile import change_times, highest, lowest, value_at, varies

_MOST_TRIALS = 40

LeastLoss = Callable[[Problem], float]
"""The least amount by which a problem must fall short."""


class Limit(NamedTuple):
    """One suspect, and the fields of its node or link once it is lifted."""

    what: str  # "the capacity of"
    holder: Node | Link
    lifted: dict[str, Any]
    when: str = ""


class Cause(NamedTuple):
    """With these limits lifted, the least loss is `after` in place of `before`."""

    limits: list[Limit]
    before: float
    after: float

    @property
    def links(self) -> tuple[str, ...]:
        return tuple({limit.holder.id: None for limit in self.limits if isinstance(limit.holder, Link)})

    @property
    def names(self) -> str:
        groups: dict[str, dict[str, None]] = {}
        for limit in self.limits:
            groups.setdefault(limit.what, {})[limit.holder.label + limit.when] = None
        return ", and ".join(f"{what} {phrases.listing(list(names))}" for what, names in groups.items())


def explain(problem: Problem, least_loss: LeastLoss) -> tuple[list[str], tuple[str, ...]]:
    """Sentences on the causes, and the ids of the links among them.

    What is asked of the tanks is blamed only for what the equipment cannot account for.
    """
    notes: list[str] = []
    suspects, switching = [*outages(problem), *_least_flows(problem), *sizes(problem)], _switching(problem)
    if switching:  # Each trial is then a search, so the others are first sifted without these rules.
        sifted = find_cause(lifted(problem, switching), suspects, least_loss)
        is_enough = least_loss(lifted(problem, sifted.limits)) <= sifted.after + 1e-6 * sifted.before
        suspects = sifted.limits + ([] if is_enough else switching)
    equipment = find_cause(problem, suspects, least_loss)
    causes = [equipment]
    if equipment.after:
        causes.append(find_cause(lifted(problem, equipment.limits), list(_stock_rules(problem)), least_loss))
    for cause in (each for each in causes if each.limits):
        lead, also = ("The rest is due to", " too") if notes else ("The cause is", "")
        result = (
            f"the shortfall is {phrases.amount(problem, cause.after)}"
            if cause.after
            else "nothing falls short"
        )
        them = "it" if len(cause.limits) == 1 else "them"
        notes.append(f"{lead} {cause.names}: solved without {them}{also}, {result}.")
    if left := causes[-1].after:
        notes.append(f"No link or tank accounts for {phrases.amount(problem, left)}; see the supplies.")
    return notes, equipment.links


def find_cause(problem: Problem, suspects: list[Limit], least_loss: LeastLoss) -> Cause:
    """As few of the suspects as do all the good that lifting them all would."""
    before = least_loss(problem)
    noise, trials = 1e-6 * before, iter(range(_MOST_TRIALS))
    after = least_loss(lifted(problem, suspects)) if suspects else before

    def suffice(limits: list[Limit]) -> bool:
        return next(trials, None) is not None and least_loss(lifted(problem, limits)) <= after + noise

    def needed(given: list[Limit], among: list[Limit], may_suffice: bool) -> list[Limit]:
        if may_suffice and suffice(given):
            return []
        if len(among) == 1:
            return among
        early, late = among[: len(among) // 2], among[len(among) // 2 :]
        late = needed(given + early, late, True)
        return needed(given + late, early, bool(late)) + late

    if after >= before - noise:
        return Cause([], before, before)
    return Cause(needed([], suspects, False), before, after * (after > noise))


def lifted(problem: Problem, limits: Sequence[Limit]) -> Problem:
    nodes, links = list(problem.nodes), list(problem.links)
    for limit in sorted(
        limits, key=lambda limit: "power" in limit.lifted
    ):  # no capacity at all outranks no outage
        is_link = isinstance(limit.holder, Link)
        records: list[Any] = links if is_link else nodes
        place = (problem.link_index if is_link else problem.node_index)[limit.holder.id]
        records[place] = replace(records[place], **limit.lifted)
    return replace(problem, nodes=tuple(nodes), links=tuple(links))


def outages(problem: Problem) -> list[Limit]:
    """Links whose capacity is not always the same. Those that are mostly open come first."""
    horizon, found = problem.task.horizon or 0, []
    for link in problem.links:
        if varies(link.capacity):
            times = np.unique(np.clip([0, *change_times(link.capacity), horizon], 0, horizon))
            is_low = value_at(link.capacity, (times[:-1] + times[1:]) / 2) < highest(link.capacity)
            edges = times[np.diff(is_low, prepend=False, append=False)].tolist()
            share = float(np.diff(times)[is_low].sum()) / (horizon or 1)
            what, when = (
                "the outage of" if lowest(link.capacity) == 0 else "the reduced capacity of",
                " at times",
            )
            if len(edges) == 2:
                when = " from {} to {}".format(*(phrases.moment(problem, time) for time in edges))
            elif share > 0.5:
                what, when = "the opening hours of", ""
            found.append((share, Limit(what, link, {"capacity": highest(link.capacity)}, when)))
    return [limit for share, limit in sorted(found, key=lambda pair: pair[0]) if share]


def sizes(problem: Problem) -> Iterator[Limit]:
    for link in problem.links:
        if lowest(link.capacity) < math.inf:
            yield Limit("the capacity of", link, {"capacity": math.inf, "power": ()})
    for node in problem.nodes:
        is_junction = node.storage == 0 and not (node.supply or node.inflow)
        if lowest(node.storage) < math.inf and not is_junction:
            yield Limit("the storage at", node, {"storage": math.inf})


def _switching(problem: Problem) -> list[Limit]:
    pumps = [link for link in problem.links if link.min_rate]
    runs = [Limit("the least run of", link, {"min_run": 0}) for link in pumps if link.min_run]
    return runs + [Limit("the least rate of", link, {"min_rate": 0}) for link in pumps]


def _least_flows(problem: Problem) -> list[Limit]:
    return [Limit("the least flow of", link, {"min_flow": 0}) for link in problem.links if link.min_flow]


def _stock_rules(problem: Problem) -> Iterator[Limit]:
    for field, what in (("closing_stock", "the closing stock of"), ("min_stock", "the least stock of")):
        yield from (Limit(what, node, {field: 0}) for node in problem.nodes if getattr(node, field))
