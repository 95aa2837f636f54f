"""Minimising a whole-numbered submodular function by the method of Fujishige and Wolfe.

Wolfe's algorithm walks to the point x of the base polytope nearest the origin, as a mixture of greedy
vertices. Each prefix of a greedy order bounds the minimum from above, and the sum of x's negative
parts bounds it from below. The search ends when the two are less than 1 apart.

Vertices, weights and both bounds are Python's integers, so the result is proved. Only the proposal of
new weights uses floating point, and whenever that stalls it is done exactly too.
Complexity: finite, and in practice a few greedy steps for each element.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Greedy = Callable[[Sequence[int]], Sequence[int]]
"""For elements in order, what each adds to the function of those before it."""

Exact = NDArray[Any]
"""An array of Python's integers."""

Proposal = Callable[[Exact, Exact], Exact]
"""From vertices and their weights, the weights of the nearest point of their affine hull."""

_WHOLE = 2**192  # the sum of the weights that floating point proposes
_LEAST_GAIN = 1 - Fraction(1, 10**12)  # a round that shortens x less than this has stalled


class Minimum(NamedTuple):
    value: int  # 0 for the empty set
    members: list[int]


def minimise(elements: Sequence[int], greedy: Greedy) -> Minimum:
    best, order = Minimum(0, []), list(range(len(elements)))
    vertices, weights = np.zeros((0, len(elements)), object), np.zeros(0, object)
    propose: Proposal = _rough_weights
    to_beat: Fraction | float = math.inf
    while order:
        named = [elements[place] for place in order]
        vertex = np.zeros(len(order), object)
        vertex[order] = gains = np.array(greedy(named), object)
        prefixes = np.cumsum(gains).tolist()
        if min(prefixes) < best.value:
            best = Minimum(min(prefixes), named[: prefixes.index(min(prefixes)) + 1])

        vertices = np.vstack([vertices, vertex])
        weights = np.append(weights, np.array([0 if len(weights) else 1], object))
        vertices, weights = _nearest_mixture(vertices, weights, propose)
        point, total = weights @ vertices, weights.sum()
        if sum(part for part in point if part < 0) > (best.value - 1) * total:
            break
        norm = Fraction(point @ point, total**2)
        propose = _rough_weights if norm < to_beat else _exact_weights
        to_beat = min(to_beat, norm * _LEAST_GAIN)
        order.sort(key=point.tolist().__getitem__)
    return best


def _nearest_mixture(vertices: Exact, weights: Exact, propose: Proposal) -> tuple[Exact, Exact]:
    """Wolfe's minor cycle: head for the nearest point of the affine hull, dropping vertices on the way.

    Weights count in proportion to their sum.
    """
    while len(vertices) > 1:
        wanted = propose(vertices, weights)
        first, *others = np.flatnonzero(wanted < 0).tolist() or [-1]
        if first < 0:
            return vertices[wanted > 0], wanted[wanted > 0]
        for other in others:
            if weights[other] * wanted[first] > weights[first] * wanted[other]:
                first = other
        weights = wanted * weights[first] - weights * wanted[first]
        vertices, weights = np.delete(vertices, first, axis=0), np.delete(weights, first)
    return vertices, np.ones(1, object)


def _rough_weights(vertices: Exact, weights: Exact) -> Exact:
    """Solves for the change from the present point, so that each call also refines the last."""
    weights = weights * _WHOLE // weights.sum()
    point = ((weights @ vertices) / _WHOLE).astype(np.float64)
    edges = (vertices[1:] - vertices[0]).astype(np.float64)
    sizes = np.maximum(np.linalg.norm(edges, axis=1), 1)
    moves = np.linalg.lstsq((edges / sizes[:, None]).T, -point)[0] / sizes
    changes = [int(move) for move in (moves * float(_WHOLE)).tolist()]
    return weights + np.array([-sum(changes), *changes], object)


def _exact_weights(vertices: Exact, _: Exact) -> Exact:
    """The normal equations, by Bareiss's elimination without fractions. A dependent vertex gets 0."""
    edges = vertices[1:] - vertices[0]
    system = np.column_stack([edges @ edges.T, -(edges @ vertices[0])])
    determinant, pivots = 1, []
    for row in range(len(edges)):
        if pivot := system[row, row]:
            rest = system[row + 1 :, row:]
            rest[:] = (rest * pivot - np.outer(rest[:, 0], system[row, row:])) // determinant
            determinant = pivot
            pivots.append(row)
    moves = np.zeros(len(edges), object)
    for row in reversed(pivots):
        moves[row] = (system[row, -1] * determinant - system[row, :-1] @ moves) // system[row, row]
    return np.array([determinant - moves.sum(), *moves], object)
