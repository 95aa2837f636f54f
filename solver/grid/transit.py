"""Transit times in whole steps, rounded so that errors do not add up along the routes that matter.

With d a node's true time to its nearest sink, in steps, link (u, v) gets
round(transit + d(v) - d(u)) + round(d(u)) - round(d(v)). Along a quickest route the first term is 0
and the rest telescopes, so the whole trip is off by at most half a step. One link is off by at most 1.5.
"""

import numpy as np

from solver.grid.sampling import Pieces, are_whole
from solver.grid.series import Series
from solver.model import Fault, Floats, Ints, ProblemError
from solver.reachability import Digraph


def round_transits(transit: Pieces, tail: Ints, head: Ints, sinks: Ints, nodes: int) -> Series:
    """`transit` is in steps."""
    if transit.values.max(initial=0) > 2**52:
        raise ProblemError(Fault("problem", "", "step", "is too short to count the longest transit time"))
    rounded = np.round(transit.values)
    if not are_whole(transit.values):
        tails, heads = tail[transit.owners], head[transit.owners]
        to_sink = np.nan_to_num(Digraph(tails, heads, nodes).distances_to(sinks, transit.values), posinf=0)
        rounded = round_along(transit.values, to_sink[tails], to_sink[heads])
    return Series.of_pieces(transit.rows, transit.owners, transit.starts, rounded.astype(np.int64))


def round_along(transit: Floats, from_tail: Floats, from_head: Floats) -> Floats:
    """The rounded times, given the distances from each link's ends to the nearest sink."""
    return np.maximum(
        np.round(transit + from_head - from_tail) + np.round(from_tail) - np.round(from_head), 0
    )
