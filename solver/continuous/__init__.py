"""Least cost in continuous time, after Nasrabadi's dissertation, chapters 3 to 6.

clock, closure, cells, rounding     each node's time, cut where the data demand it
partition, expansion                finer cuts, as two static networks whose costs bound the optimum
static, stages, simplex, residual   least-cost flow on those
search, refinement, purification    narrowing the bounds, and sharpening the schedule
plans, shortfall                    the schedule as a `Plan`, or where and when there is none
optimality, slack, cycles, verdict  whether any given plan is the cheapest
route, envelope                     the cheapest route for one load
"""
