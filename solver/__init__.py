"""Exact flows over time: describe a `Problem`, call `solve`, read the `Plan`.

The names exported here are the public interface. Everything else may change between releases.
"""

from solver.analysis.check import check_plan
from solver.chains.methods import snapshot
from solver.continuous.optimality import Verdict, cancel_cycle, check_optimality
from solver.continuous.rounding import round_transits, suggest_rounding
from solver.cost.tradeoff import Tradeoff, TradeoffPoint, tradeoff
from solver.dispatch import solve
from solver.model import ANY, Flows, Link, Node, Plan, Problem, ProblemError, Profile, Task
from solver.model.document import problem_from_dict, problem_to_dict
from solver.model.graphs import from_networkx, to_networkx
from solver.progress import Cancelled, Progress

__all__ = [
    "ANY",
    "Cancelled",
    "Flows",
    "Link",
    "Node",
    "Plan",
    "Problem",
    "ProblemError",
    "Profile",
    "Progress",
    "Task",
    "Tradeoff",
    "TradeoffPoint",
    "Verdict",
    "cancel_cycle",
    "check_optimality",
    "check_plan",
    "from_networkx",
    "problem_from_dict",
    "problem_to_dict",
    "round_transits",
    "snapshot",
    "solve",
    "suggest_rounding",
    "to_networkx",
    "tradeoff",
]
