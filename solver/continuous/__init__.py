"""Least cost in continuous time, after Nasrabadi's dissertation, chapters 3 to 6.

`cells` cuts each node's time where the data demand it, `partition` cuts it further, and `expansion`
turns the result into two static networks whose costs bound the optimum. `search` narrows the bounds
by a rule from `refinement`, and `purification` sharpens the schedule that gives the upper one.
"""
