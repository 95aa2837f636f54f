"""A network as a linear program: a column for each arc, and a row for each vertex and each shared slot."""

import numpy as np

from solver.cost.network import ALL_GOODS, NO_SLOT, OUTSIDE, Network
from solver.linear_program import Program, unit_for
from solver.model import Floats


def program_of(network: Network) -> Program:
    from scipy.sparse import coo_array

    arcs, program = network.arcs, Program()
    columns = program.columns(arcs.lower, arcs.upper, _arc_units(network))
    shared = columns[(arcs.slot != NO_SLOT) & (network.goods > 1)]
    slots, slot_rows = np.unique(arcs.slot[shared], return_inverse=True)
    rows = np.r_[arcs.head, arcs.tail, network.vertex_count + slot_rows]
    signs = np.r_[np.ones(len(arcs)), -np.ones(len(arcs)), np.where(arcs.good[shared] == ALL_GOODS, -1, 1)]
    kept = rows != OUTSIDE  # its equation follows from the others
    entries = (signs[kept], (rows[kept], np.r_[columns, columns, shared][kept]))
    program.require((coo_array(entries, (network.vertex_count + len(slots), len(arcs))), columns), equal=True)
    return program


def unit_of(network: Network) -> float:
    """In the network's units, to suit the largest amount that must move."""
    largest = float(np.maximum(network.arcs.lower, network.arcs.need).max(initial=0)) / network.scale
    return network.scale * unit_for(largest)


def _arc_units(network: Network) -> Floats:
    """Each commodity is counted in its own unit, and no arc of a slot in more than the slot can carry."""
    arcs, units = network.arcs, unit_of(network) / network.magnification
    if units.min(initial=np.inf) < units.max(initial=0):
        in_slot = np.flatnonzero(arcs.slot != NO_SLOT)
        slot = np.unique(arcs.slot[in_slot], return_inverse=True)[1]
        room = np.bincount(slot, np.where(arcs.good == ALL_GOODS, arcs.upper, 0)[in_slot])
        units[in_slot] = np.minimum(units[in_slot], np.maximum(room[slot], units.min()))
    return units
