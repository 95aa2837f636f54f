"""Whether any plan is the cheapest in continuous time, and if it is not, a way to save.

Source: Nasrabadi, theorems 6.7 and 6.8. A plan is optimal if and only if there are prices under which
it keeps the reduced-cost conditions, and there are such prices if and only if no cycle through places
and times saves money. `cycles` does the search.
"""

from msgspec.structs import replace

from solver.analysis.check import check_plan
from solver.continuous.methods import cost_obstacle
from solver.continuous.verdict import Verdict
from solver.danger import has_danger
from solver.danger.closing import reduce_danger
from solver.model import Fault, Plan, Problem, ProblemError
from solver.model.normal_form import normalised
from solver.model.pipeline import is_pipeline
from solver.model.validation import validate
from solver.progress import Report, ignore


def check_optimality(problem: Problem, plan: Plan, *, progress: Report = ignore) -> Verdict:
    """Judge the flows of any sound plan for a `continuous-min-cost` problem, however they were made."""
    from solver.continuous.cycles import beside_the_best, find_cycle  # loads numba

    validate(problem)
    problem = normalised(problem)
    if obstacle := cost_obstacle(problem):
        raise ProblemError(
            Fault("task", "", "kind", f"the check is for continuous-min-cost, and cannot handle {obstacle}")
        )
    claimed = replace(
        plan,
        status="approximate",
        stranded={},
        shortfalls=(),
        terminals={},
        horizon=problem.task.horizon or 0,
    )
    faults = [fault for fault in check_plan(problem, claimed) if not fault.startswith(("moved:", "cost:"))]
    if faults:
        raise ProblemError(Fault("problem", "", "", f"the plan cannot be carried out: {faults[0]}"))
    if has_danger(problem):
        problem = _without_danger(problem)
    return (
        beside_the_best(problem, plan, progress)
        if is_pipeline(problem)
        else find_cycle(problem, plan, progress)
    )


def _without_danger(problem: Problem) -> Problem:
    """The same nodes and links with their entrances closed, so that no saving leads into a hazard."""
    plain = reduce_danger(replace(problem, task=replace(problem.task, kind="continuous-min-cost"))).problem
    if len(plain.nodes) > len(problem.nodes):
        cause = "the check cannot handle a node that is safe again after its danger"
        raise ProblemError(Fault("task", "", "kind", cause))
    return replace(plain, task=problem.task)


def cancel_cycle(problem: Problem, plan: Plan, verdict: Verdict) -> Plan:
    """The plan with the verdict's changes made."""
    from solver.continuous.cycles import changed

    return changed(problem, plan, verdict.cycle)
