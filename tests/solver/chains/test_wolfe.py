"""The two searches under the chain methods, against trying everything."""

import random
from itertools import combinations

import pytest

from solver.chains import wolfe
from solver.chains.quickest import last_not_negative


def cut_function(seed, size, scales):
    """A directed cut less a modular part, with weights of very different sizes."""
    pick = random.Random(seed)

    def weight():
        return pick.randint(0, 4) * pick.choice(scales)

    arcs = [(pick.randrange(size), pick.randrange(size), weight()) for _ in range(3 * size)]
    own = [weight() - weight() for _ in range(size)]
    return lambda members: (
        sum(each for tail, head, each in arcs if tail in members and head not in members)
        - sum(own[member] for member in members)
    )


@pytest.mark.parametrize("scales", [(1,), (1, 10**17), (1, 10**20, 10**45)])
@pytest.mark.parametrize("is_exact", [False, True])
def test_the_minimum_is_exact_far_beyond_floating_point(scales, is_exact, monkeypatch):
    if is_exact:
        monkeypatch.setattr(wolfe, "_rough_weights", wolfe._exact_weights)
    for seed in range(25):
        size = seed % 9
        value = cut_function(seed, size, scales)
        found = wolfe.minimise(
            range(size),
            lambda order, value=value: [
                value(order[: end + 1]) - value(order[:end]) for end in range(len(order))
            ],
        )
        subsets = (subset for count in range(size + 1) for subset in combinations(range(size), count))
        assert found.value == value(found.members) == min(map(value, subsets))


@pytest.mark.parametrize("answer", [0, 1, 977, 10**8 + 7, 2**50 - 1])
def test_a_crossing_is_found_in_few_evaluations(answer):
    for shape, most in ((lambda x: 7 * (answer - x) + 3, 6), (lambda x: -(x > answer), 60)):
        probes = []
        assert last_not_negative(lambda x, log=probes, f=shape: log.append(x) or f(x), 0, 2**50) == answer
        assert len(probes) <= most
