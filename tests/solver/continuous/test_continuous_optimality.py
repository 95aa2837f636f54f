import pytest
from msgspec.structs import replace

import solver
from solver import Flows, Plan, ProblemError
from solver.continuous import cycles
from solver.continuous.optimality import cancel_cycle, check_optimality
from tests.solver.continuous.networks import random_problem, with_task
from tests.support import case, solve_and_check


def test_the_optimum_keeps_the_conditions():
    problem = case("thesis-3.4")
    assert check_optimality(problem, solve_and_check(problem)) == (True, (), 0)


def test_cancelling_cycles_takes_a_grid_plan_towards_the_optimum():
    problem = case("thesis-3.4")
    plan = solver.solve(with_task(problem, kind="min-cost"))
    for _ in range(6):
        plan = cancel_cycle(problem, plan, check_optimality(problem, plan))
        assert solver.check_plan(problem, plan) == []
    assert (plan.status, plan.lower_bound, plan.step) == ("approximate", None, None)
    assert 123.61333 < plan.cost < 123.7


@pytest.mark.parametrize("has_room_for_every_cut", [True, False])
@pytest.mark.parametrize("seed", [0, 5, 13, 17, 18, 20, 23, 48, 102, 112, 115, 121, 142, 175, 193, 228])
def test_every_cycle_is_sound_and_saves_what_it_says(seed, has_room_for_every_cut, monkeypatch):
    if not has_room_for_every_cut:
        monkeypatch.setattr(cycles, "_MOST_EXTRA_CELLS", 0)
    problem = random_problem(seed, gap=1e-3)
    best = solve_and_check(problem)
    careless = solver.solve(replace(problem, links=tuple(replace(link, cost=1) for link in problem.links)))
    plan = cycles.changed(problem, replace(careless, lower_bound=None), ())
    for _ in range(2):
        verdict = check_optimality(problem, plan)
        better = cancel_cycle(problem, plan, verdict)
        assert solver.check_plan(problem, better) == []
        assert best.lower_bound - 1e-8 <= better.cost == pytest.approx(plan.cost - verdict.saving)
        if verdict.is_optimal or (has_room_for_every_cut and not verdict.cycle):
            assert plan.cost <= best.cost + 1e-8
        plan = better


def test_a_plan_that_breaks_the_rules_is_not_judged():
    with pytest.raises(ProblemError, match="cannot be carried out"):
        check_optimality(case("thesis-3.4"), Plan("optimal", flows=Flows.from_rows()))
