"""Junctions and turns with capacities of their own, as a layer round any method.

turns        every turn's angle and capacity, and which turns cross
expansion    the limits as a larger plain network, and the way back
layer        solving on it, and sharing out a junction where streams must cross
streams      who turns where, read from any plan's link flows
lifting      those streams as links, for routes that keep to them
posts        the junctions at which a plan needs an officer
precedence   who gives way to whom where there is none
unaided      the queues that then form, and queue_model, its input
staffing     the search for the fewest posts
"""

from solver.junctions.turns import Turns, turn_table

__all__ = ["Turns", "turn_table"]
