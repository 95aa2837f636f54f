"""The evacuation engine: earliest-arrival flows without building the time-expanded network.

The horizon grows one step at a time, and in each step the sinks are filled along augmenting paths.
Arrivals at an exit are never taken back, so the result is an earliest-arrival flow and its last step
gives the quickest horizon. Most paths come from a rota, all in one sweep; searches find the rest, and
prove that none is left.

    methods, run, clearance    the ways in: a plan, or the clearance time alone
    network, flow, bits        the grid as arcs, and the flow by arc and step
    supply                     taking a source's own supply and inflow
    passes, coarse             the passes of one solve, and the estimate before a long one
    growth, steps              the loop over steps, and what is done in each
    planner, balance, rota     a steady flow that empties the sources evenly, and running it
    search, guide, augment     one augmenting path
    outlook                    whether more time would deliver more, and the minimum cut
    priority                   the lexicographic maximum
    tidy, waits, reroute       waiting moved back to the sources
    loops                      loops cut out of the flow
    engine, outcome            reading the results
    general, expansion         the time-expanded network, for the rules that the above cannot keep
    warm_up                    compiling ahead of the first solve
"""
