"""`solve`: validate, choose the method of least effort, run it and time it."""

from importlib import import_module

from msgspec.structs import replace

from solver.analysis.ledger import Ledger
from solver.analysis.pricing import has_costs, price
from solver.compiled import stopwatch
from solver.danger import has_danger
from solver.danger.layer import solve_with_danger
from solver.junctions.layer import solve_with_junctions
from solver.method import Method
from solver.model import Fault, Plan, Problem, ProblemError
from solver.model.document import unread_fields
from solver.model.normal_form import longest_period, normalised
from solver.model.pipeline import idle_fields, shares_fairly, unheeded
from solver.model.validation import validate
from solver.progress import Progress, Report, ignore
from solver.trimming import trimmed, untrimmed

# Each lists its `methods.METHODS`. On equal effort the first wins.
_PACKAGES = ("evacuation", "chains", "cost", "continuous")


def solve(problem: Problem, *, method: str | None = None, progress: Report = ignore) -> Plan:
    """The best plan for the problem's task.

    `method` forces one by name. `progress` is called as the work goes on and may raise `Cancelled`.
    A malformed problem raises `ProblemError`; one with no solution gives a plan whose status says so.
    """
    with stopwatch(progress) as seconds:
        validate(problem)
        if not problem.nodes:
            raise ProblemError(
                Fault("problem", "", "nodes", "the network is empty; draw or import one first")
            )
        plan = _within_reach(problem, method, progress)
        notes = (*plan.notes, *idle_fields(problem), *unread_fields(problem))
        return replace(plan, notes=notes, solve_seconds=seconds())


def _within_reach(problem: Problem, method: str | None, progress: Report) -> Plan:
    """With danger, the roads that nobody can come to are left out of the solve."""
    if not has_danger(problem) or (part := trimmed(problem)) is problem:
        return _in_normal_form(problem, method, progress)

    def report(news: Progress) -> None:
        progress(news._replace(plan=news.plan and untrimmed(problem, news.plan)))

    return untrimmed(problem, _in_normal_form(part, method, report))


def _in_normal_form(problem: Problem, method: str | None, progress: Report) -> Plan:
    """With no horizon, repeating profiles are written out ever further, until the plan ends within them."""
    until = 4 * longest_period(problem) if problem.task.horizon is None else 0
    while True:
        normal = normalised(problem, until)
        plan = _priced(normal, _as_order(normal, method, progress))
        if not until or plan.horizon <= until:
            return plan
        until = 2 * plan.horizon


def _as_order(problem: Problem, method: str | None, progress: Report) -> Plan:
    if not problem.task.is_order:
        return _with_junctions(problem, method, progress)
    from solver.orders.layer import solve_order

    return solve_order(problem, lambda free, report: _with_junctions(free, method, report), progress)


def _with_junctions(problem: Problem, method: str | None, progress: Report) -> Plan:
    if not problem.task.junctions:
        return _with_danger(problem, method, progress)
    return solve_with_junctions(problem, lambda plain, report: _with_danger(plain, method, report), progress)


def _with_danger(problem: Problem, method: str | None, progress: Report) -> Plan:
    if not has_danger(problem):
        return _by_method(problem, method, progress)
    return solve_with_danger(problem, lambda plain, report: _by_method(plain, method, report), progress)


def _by_method(problem: Problem, method: str | None, progress: Report) -> Plan:
    if shares_fairly(problem):
        from solver.cost.fair import solve_fairly  # loads the linear programs

        return solve_fairly(problem, lambda plain, report: _by_method(plain, method, report), progress)
    chosen = choose_method(problem, method)
    plan = chosen.run(problem, progress)
    return replace(plan, method=plan.method or chosen.name)


def methods_for(kind: str) -> list[Method]:
    listed = (import_module(f"solver.{package}.methods").METHODS for package in _PACKAGES)
    return [method for methods in listed for method in methods if kind in method.tasks]


def choose_method(problem: Problem, name: str | None = None) -> Method:
    """The named method, the task's, or the one of least effort that can solve a valid problem."""
    kind, name = problem.task.kind, name or problem.task.method
    known = methods_for(kind)
    candidates = [method for method in known if name in (None, method.name)]
    if not candidates:
        names = ", ".join(method.name for method in known)
        raise ProblemError(Fault("task", "", "method", f'must be one of {names} for {kind}; not "{name}"'))
    obstacles = {
        method.name: unheeded(problem, method.heeds) or method.obstacle(problem) for method in candidates
    }
    able = [method for method in candidates if obstacles[method.name] is None]
    if not able:
        first = candidates[0].name
        obstacle, semicolon, advice = str(obstacles[first]).partition("; ")
        others = "" if name else ", nor can another"
        cause = f"the {first} method cannot handle {obstacle}{others}{semicolon}{advice}"
        raise ProblemError(Fault("task", "", "method" if name else "kind", cause))
    return able[0] if len(able) == 1 else min(able, key=lambda method: method.effort(problem))


def _priced(problem: Problem, plan: Plan) -> Plan:
    """The plan with its cost, where the task pays no heed to cost and the method has given none."""
    is_no_plan = plan.status == "infeasible" and not (plan.moved or len(plan.flows))
    if problem.task.heeds_cost or plan.cost or is_no_plan or not has_costs(problem):
        return plan
    return replace(plan, cost=price(Ledger(problem, plan)).total)
