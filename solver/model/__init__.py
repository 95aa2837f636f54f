"""Problems and plans as immutable values. Change one with `msgspec.structs.replace`."""

from solver.model.faults import Fault, ProblemError
from solver.model.plan import Flows, Leg, Plan, Shortfall, Status
from solver.model.problem import ANY, Amount, Link, Node, Problem, Task, total
from solver.model.profile import Floats, Ints, Profile, Varying

__all__ = [
    "ANY",
    "Amount",
    "Fault",
    "Floats",
    "Flows",
    "Ints",
    "Leg",
    "Link",
    "Node",
    "Plan",
    "Problem",
    "ProblemError",
    "Profile",
    "Shortfall",
    "Status",
    "Task",
    "Varying",
    "total",
]
