"""Whether any plan is the cheapest in continuous time, and if it is not, a way to save.

Source: Nasrabadi, theorems 6.7 and 6.8. A plan is optimal if and only if there are prices under which
it keeps the reduced-cost conditions, and there are such prices if and only if no cycle through places
and times saves money. `cycles` does the search.
"""

from typing import NamedTuple

from msgspec.structs import replace

from solver.analysis.check import check_plan
from solver.continuous.methods import cost_obstacle
from solver.model import Fault, Plan, Problem, ProblemError, phrases
from solver.model.validation import validate
from solver.progress import Report, ignore


class Change(NamedTuple):
    """More flow, or with a negative rate less, enters a link from `start` to `end`."""

    link: str
    start: float
    end: float
    rate: float

    def describe_amount(self, problem: Problem) -> str:
        much = phrases.amount(problem, abs(self.rate) * (self.end - self.start))
        return f"{much} {'more' if self.rate > 0 else 'less'}"

    def describe(self, problem: Problem) -> str:
        start, end = (phrases.moment(problem, time) for time in (self.start, self.end))
        return f"{problem.link(self.link).label}: {self.describe_amount(problem)} from {start} to {end}"


class Verdict(NamedTuple):
    """With neither proof nor a cycle, the plan switches at too many odd times to be examined in full."""

    is_optimal: bool
    cycle: tuple[Change, ...] = ()  # in order of time; tank levels follow from it
    saving: float = 0

    def describe(self, problem: Problem) -> str:
        if self.is_optimal:
            return "The plan meets the reduced-cost conditions: no plan is cheaper."
        if self.cycle:
            return f"The plan is not the cheapest: these changes save {phrases.money(problem, self.saving)}."
        return "No saving was found, but the plan switches at too many different times to rule one out."


def check_optimality(problem: Problem, plan: Plan, *, progress: Report = ignore) -> Verdict:
    """Judge the flows of any sound plan for a `continuous-min-cost` problem, however they were made."""
    from solver.continuous.cycles import find_cycle

    validate(problem)
    if obstacle := cost_obstacle(problem):
        raise ProblemError(
            Fault("task", "", "kind", f"the check is for continuous-min-cost, and cannot handle {obstacle}")
        )
    claimed = replace(
        plan, status="approximate", stranded={}, terminals={}, horizon=problem.task.horizon or 0
    )
    faults = [fault for fault in check_plan(problem, claimed) if not fault.startswith(("moved:", "cost:"))]
    if faults:
        raise ProblemError(Fault("problem", "", "", f"the plan cannot be carried out: {faults[0]}"))
    return find_cycle(problem, plan, progress)


def cancel_cycle(problem: Problem, plan: Plan, verdict: Verdict) -> Plan:
    """The plan with the verdict's changes made."""
    from solver.continuous.cycles import changed

    return changed(problem, plan, verdict.cycle)
