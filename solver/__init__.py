"""Exact flows over time: describe a `Problem`, call `solve`, read the `Plan`.

The names exported here are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from solver.dispatch import solve
from solver.model import ANY, Flows, Link, Node, Plan, Problem, ProblemError, Profile, Task
from solver.model.document import problem_from_dict, problem_to_dict
from solver.model.graphs import from_networkx, to_networkx
from solver.progress import Cancelled, Progress

# Loaded on first use, since a plain solve needs none of them.
_MODULES = {
    "analysis.check": ("check_plan",),
    "chains.methods": ("snapshot",),
    "continuous.optimality": ("cancel_cycle", "check_optimality"),
    "continuous.verdict": ("Verdict",),
    "continuous.rounding": ("round_transits", "suggest_rounding"),
    "cost.tradeoff": ("Tradeoff", "TradeoffPoint", "tradeoff"),
}

if TYPE_CHECKING:
    from solver.analysis.check import check_plan
    from solver.chains.methods import snapshot
    from solver.continuous.optimality import cancel_cycle, check_optimality
    from solver.continuous.rounding import round_transits, suggest_rounding
    from solver.continuous.verdict import Verdict
    from solver.cost.tradeoff import Tradeoff, TradeoffPoint, tradeoff
else:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"solver.{module}"), name)
        raise AttributeError(f"module 'solver' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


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
