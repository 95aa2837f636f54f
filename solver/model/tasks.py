"""The kinds of task: one row each. Code asks a task for its traits, and never compares its kind."""

from typing import TYPE_CHECKING, Literal, NamedTuple

Objective = Literal["time", "cost", "moved"]


class Traits(NamedTuple):
    """What a kind of task asks for, and how it is worded."""

    title: str
    description: str
    aim: str  # a sentence for reports, in which {horizon} is filled in
    proof: str  # completes "no plan ..." when a plan is optimal
    objective: Objective  # the figure by which two plans are compared
    needs: tuple[str, ...] = ()  # the task's fields that must be given
    takes: tuple[str, ...] = ()  # and the others that it reads
    finds_horizon: bool = False  # the least horizon is all that it seeks
    has_deadline: bool = False  # it asks only whether the horizon can be kept
    ranks_arrivals: bool = False  # the most must have arrived at every moment
    ranks_terminals: bool = False  # `order` says who is served first
    has_machines: bool = False  # every node takes supply, at its `speed`
    is_continuous: bool = False  # it has no time grid
    is_one_trip: bool = False  # the answer is a route, not flows
    takes_commodities: bool = False

    @property
    def is_about_cost(self) -> bool:
        return self.objective == "cost"

    @property
    def spans_horizon(self) -> bool:
        """Whether its flows are priced, and its rules hold, up to the horizon and no further."""
        return self.is_about_cost and not self.is_one_trip

    @property
    def is_continuous_flow(self) -> bool:
        return self.is_continuous and not self.is_one_trip

    def reads(self, field: str) -> bool:
        return field in self.needs or field in self.takes


TASKS = {
    "quickest": Traits(
        "Finish as soon as possible",
        "The least time in which everything can arrive. The usual choice for an evacuation.",
        "The plan ends as early as possible.",
        "is quicker",
        "time",
        takes=("goal", "budget", "epsilon", "junctions"),
        finds_horizon=True,
        takes_commodities=True,
    ),
    "earliest-arrival": Traits(
        "Get the most out at every moment",
        "As many as possible are already safe at every moment, for when the danger may come at any time.",
        "The aim is to have as many as possible arrived at every moment.",
        "is quicker",
        "time",
        takes=("goal", "epsilon", "junctions"),
        ranks_arrivals=True,
    ),
    "deadline": Traits(
        "Meet a deadline",
        "A plan that finishes in time, or the places that make it impossible.",
        "The aim is to finish within {horizon}.",
        "is quicker",
        "time",
        needs=("horizon",),
        takes=("goal", "junctions"),
        has_deadline=True,
        takes_commodities=True,
    ),
    "max-flow": Traits(
        "Move the most in a set time",
        "As much as the network can deliver in the time allowed.",
        "The plan moves as much as possible within {horizon}.",
        "moves more",
        "moved",
        needs=("horizon",),
        takes=("junctions",),
    ),
    "priority": Traits(
        "Serve places in order of priority",
        "The first in the list gets all that it can in the time allowed, then the second, and so on.",
        "The plan moves as much as possible within {horizon}, place by place in the order given.",
        "serves this order better",
        "moved",
        needs=("horizon", "order"),
        takes=("junctions",),
        ranks_terminals=True,
    ),
    "schedule": Traits(
        "Finish jobs across machines",
        "Supplies are jobs. Each is done where it is, or sent to a node that will finish it sooner.",
        "The aim is to finish all jobs as early as possible. A job is finished by one machine.",
        "is quicker",
        "time",
        finds_horizon=True,
        has_machines=True,
    ),
    "min-cost": Traits(
        "Deliver at the least cost",
        "The cheapest plan within the time allowed, step by step.",
        "The aim is the least cost within {horizon}.",
        "is cheaper",
        "cost",
        needs=("horizon",),
        takes=("goal", "gap", "epsilon"),
        takes_commodities=True,
    ),
    "continuous-min-cost": Traits(
        "Least cost in continuous time",
        "The cheapest plan with no time steps, for pipelines and prices that change smoothly.",
        "The aim is the least cost within {horizon}.",
        "is cheaper",
        "cost",
        needs=("horizon",),
        takes=("goal", "gap"),
        is_continuous=True,
    ),
    "cheapest-route": Traits(
        "Find the cheapest single route",
        "One route, with when to set off and where to wait.",
        "The aim is the cheapest single trip within {horizon}.",
        "is cheaper",
        "cost",
        needs=("horizon", "origin", "destination"),
        is_continuous=True,
        is_one_trip=True,
    ),
}

if TYPE_CHECKING:
    TaskKind = str
else:
    TaskKind = Literal[tuple(TASKS)]
