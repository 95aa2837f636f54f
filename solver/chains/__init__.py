"""Flows over time without expanding time: Hoppe, *Efficient Dynamic Network Flow Algorithms*, 1995.

A *chain* is a static flow along a path, sent again in every step. It may cross a link backwards,
which cancels what an earlier chain sends there. A plan is a sum of chains, so its size and the work
of finding it depend on the network and its terminals, and hardly on the number of steps.

    methods, scope, limits           when `solve` may choose all this, and what is refused
    terminals, lifetimes, reduction  a problem as a network that never changes: sections 8.1 and 8.3
    network, augmenting, chain       that network, the static min-cost flow on it, and its paths as chains
    repeated, universal              one source and one sink: chapters 4 and 5
    snapshot, cheapest               what else the universally maximum flow answers
    lexicographic                    terminals in order: chapter 6
    feasibility, wolfe               who can send how much: section 7.1
    transshipment, quickest          exact amounts in the least time: sections 7.2 and 8.2
    tasks, plans, shortfall          each task's plan, and what it says when not all can move

A horizon here counts steps, so it is Hoppe's T + 1.
"""
