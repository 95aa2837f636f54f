"""How long a plan keeps people on the road, beside the least that is possible."""

from typing import NamedTuple

import numpy as np

from solver.analysis.ledger import Ledger
from solver.analysis.routes import Routes
from solver.grid.transit import distances_to
from solver.model import Profile
from solver.model.profile import listed_values


class Drives(NamedTuple):
    mean: float  # without waits
    mean_shortest: float  # if everyone had the road to the nearest destination to themselves


def measure_drives(ledger: Ledger, routes: Routes) -> Drives:
    """Both use the links' own times, so that rounding to the grid favours neither. Needs some route."""
    problem, flows, link = ledger.problem, ledger.flows, ledger.link_of_row
    quickest = np.array([min(listed_values(each.transit)) for each in problem.links], np.float64)
    varies = np.array([isinstance(each.transit, Profile) for each in problem.links])
    transit = np.where(varies[link], np.maximum(flows.transit, quickest[link]), quickest[link])

    usable = [place for place, each in enumerate(problem.links) if max(listed_values(each.capacity)) > 0]
    tail = np.array([problem.node_index[problem.links[place].tail] for place in usable], np.int64)
    head = np.array([problem.node_index[problem.links[place].head] for place in usable], np.int64)
    sinks = np.union1d(np.flatnonzero([bool(node.demand) for node in problem.nodes]), routes.destination)
    shortest = distances_to(sinks, tail, head, quickest[usable], len(problem.nodes))[routes.source]
    moving = routes.amount.sum()
    return Drives(float(flows.amount @ transit / moving), float(routes.amount @ shortest / moving))
