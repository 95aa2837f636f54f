import numpy as np
import pytest
from msgspec.structs import replace

from solver import ANY, Link, Node, Problem, ProblemError, Profile, Task
from solver.grid import build_grid, choose_step
from tests.support import one_street


def road(count, **link):
    nodes = (Node("0", supply=100), *(Node(str(n)) for n in range(1, count)), Node(str(count), demand=ANY))
    return Problem(
        nodes, tuple(Link(str(n), str(n), str(n + 1), **link) for n in range(count)), time_unit="s"
    )


def test_rounding_errors_do_not_add_up_along_a_route():
    assert build_grid(road(50, transit=12), 30).transit.first.sum() == 20


def test_a_small_capacity_is_counted_in_fractions_and_not_closed():
    grid = build_grid(road(1, capacity=300 / 3600), 10)
    assert (grid.scale, grid.capacity.first[0], grid.exact_amounts) == (6, 5, True)


def test_a_step_that_is_closed_in_part_is_closed():
    grid = build_grid(road(1, capacity=Profile.steps([(0, 1), (25, 0), (31, 1)])), 10)
    assert grid.capacity.dense(5).tolist() == [[10, 10, 0, 0, 10]]


def test_a_departure_curve_keeps_its_total():
    curve = Profile.linear([(3, 0), (41.3, 2 / 7), (100, 0)])
    grid = build_grid(Problem((Node("a", inflow=curve),)), 7)
    assert grid.inflow.totals()[0] / grid.scale == pytest.approx(97 / 7, rel=1e-9)


def test_a_series_is_cut_to_a_window():
    series = build_grid(road(3, capacity=Profile.steps([(0, 1), (2, 3)])), 1).capacity
    cut = series.within(np.array([1, 0, 3]), np.array([3, 0, 2]))
    assert cut.dense(5).tolist() == [[0, 1, 3, 0, 0], [0] * 5, [0] * 5]


def test_whole_data_keeps_whole_steps_and_other_data_gets_hundreds():
    assert choose_step(replace(one_street(), step=None)) == 1
    assert choose_step(road(1, capacity=0.4, transit=20.5), expected_horizon=7200) == 20


def test_the_step_passes_through_the_deadline():
    assert choose_step(replace(road(1, capacity=0.4), task=Task("deadline", horizon=7215))) == 15


def test_amounts_too_large_to_count_are_refused():
    with pytest.raises(ProblemError, match=r'node "a", supply: .* use a larger unit'):
        build_grid(Problem((Node("a", supply=2**63 - 1),)), 1)
