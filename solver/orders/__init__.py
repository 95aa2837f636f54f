"""Orders: plans that people can carry out, with a time for each zone and an arrow at each junction.

layer, frontier         the ways in: one order with its bound, or the time under each limit on splits
following               an order that has been made, with a zone told later
scope                   the problems that have orders
network, overruling     the ways that an order may use
danger                  when they are shut, and when a queue is caught
search, goal            the attempts at one limit, and what they aim at
roads, budgets, steady  choosing arrows and shares by total loads, from a steady flow
annealing               the moves of that search
timing, queues          what happens when the order is followed as it is worded
polishing, stages       improving it by that timing, and holding zones back
plans                   the result as a `Plan`
"""
