"""The rules of an order: few junctions divide traffic, and the planner's arrows and exits are kept."""

from collections import defaultdict
from collections.abc import Iterator

from solver.analysis.ledger import Ledger, share
from solver.model import Plan, Problem, phrases
from solver.model.order import STOP

_NOBODY = 1e-6


def dividing_junctions(problem: Problem, plan: Plan) -> list[str]:
    """The nodes that flow leaves by more than one link, or where some stops and some goes on."""
    return [node for node, ways in _ways_taken(Ledger(problem, plan)).items() if len(ways) > 1]


def split_faults(ledger: Ledger) -> Iterator[str]:
    problem, task = ledger.problem, ledger.problem.task
    if not task.is_order:
        return
    taken = _ways_taken(ledger)
    dividing = [f'"{node}"' for node, ways in taken.items() if len(ways) > 1]
    if task.splits is not None and len(dividing) > task.splits:
        places = phrases.listing(dividing)
        yield f"splits: traffic divides at {len(dividing)} nodes ({places}), but {task.splits} may"
    for node, way in (task.arrows or {}).items():
        if any(other != way for other in taken.get(node, ())):
            yield f'node "{node}": traffic does not keep to its fixed arrow'
    exits = task.exits or {}
    for sink in dict.fromkeys(exits.values()):
        homes = [
            n.id
            for n in problem.nodes
            if (n.supply or n.inflow) and not n.demand and exits.get(n.id, exits.get(n.zone)) == sink
        ]
        for other in sorted(_stops_reached(problem, taken, homes) - {sink}):
            yield f'node "{other}": may get traffic whose exit is fixed as "{sink}"'


def _ways_taken(ledger: Ledger) -> dict[str, list[str]]:
    problem, flows = ledger.problem, ledger.plan.flows
    ways, gained = defaultdict[str, list[str]](list), defaultdict[str, float](float)
    for link_id, amount in zip(flows.link_ids, flows.link_totals().tolist(), strict=True):
        if amount > _NOBODY:
            link = problem.link(link_id)
            ways[link.tail].append(link_id)
            gained[link.tail] -= amount
            gained[link.head] += amount
    for node in problem.nodes:
        if node.demand:
            own = share(node.supply, None) + (ledger.inflow(node.inflow)[0].final if node.inflow else 0)
            stays = gained[node.id] + max(own - ledger.plan.stranded.get(node.id, 0), 0)
            if stays > 10 * _NOBODY + 1e-9 * ledger.plan.moved:
                ways[node.id].append(STOP)
    return ways


def _stops_reached(problem: Problem, taken: dict[str, list[str]], starts: list[str]) -> set[str]:
    seen, pending = set(starts), list(starts)
    while pending:
        heads = {problem.link(way).head for way in taken.get(pending.pop(), ()) if way != STOP} - seen
        seen |= heads
        pending += heads
    return {node for node in seen if STOP in taken.get(node, ())}
