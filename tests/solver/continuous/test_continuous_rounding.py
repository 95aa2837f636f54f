import pytest

import solver
from solver import ANY, Link, Node, ProblemError, Profile
from solver.continuous.rounding import round_transits, suggest_rounding
from tests.solver.continuous.networks import awkward_loop, continuous
from tests.support import case, solve_and_check


def test_awkward_transit_times_are_refused_with_an_offer_that_works():
    problem = awkward_loop()
    offer = suggest_rounding(problem)
    with pytest.raises(ProblemError) as refusal:
        solver.solve(problem)
    assert offer.describe(problem) in str(refusal.value)
    rounded = round_transits(problem, offer.unit)
    changes = [abs(new.transit - old.transit) for old, new in zip(problem.links, rounded.links, strict=True)]
    assert max(changes) == offer.largest_change <= offer.unit / 2
    assert suggest_rounding(rounded) is None
    assert solve_and_check(rounded).is_complete


def test_nothing_is_offered_where_nothing_is_needed():
    assert suggest_rounding(case("thesis-3.5")) is None


def test_changing_transit_times_are_rounded_and_keep_their_times():
    link = Link("ab", "a", "b", transit=Profile.steps([(0, 0.31), (2.22, 0.66)]))
    problem = continuous([Node("a", supply=1), Node("b", demand=ANY)], [link], 5)
    assert round_transits(problem, 0.1).links[0].transit == Profile.steps([(0, 0.3), (2.22, 0.7)])
    with pytest.raises(ProblemError, match="multiples of 0"):
        round_transits(problem, 0)
