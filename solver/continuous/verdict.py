"""What the optimality check finds, and its wording."""

from typing import NamedTuple

from solver.model import Problem, phrases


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
