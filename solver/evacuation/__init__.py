"""The evacuation engine: earliest-arrival flows without building the time-expanded network.

The horizon grows one step at a time, and in each step the sinks are filled along augmenting paths.
Arrivals at an exit are never taken back, so the result is an earliest-arrival flow and its last step
gives the quickest horizon. Most paths come in one sweep, from a timetable or from the step before;
searches find the rest, and prove that none is left. Complexities are for n nodes, m links and T steps.

    methods, run, clearance    the ways in: a plan, or the clearance time alone
    passes                     the passes of one solve, and the estimate before a long one
    state/                     the grid as arcs, and the flow by arc and step
    steady/                    a steady flow that empties the sources evenly, its timetable, and sweeps
    augmenting/                searches, the loop over steps, full shelters, cuts and priorities
    tidying/                   loops cut out, and waiting moved back to the sources
    expanded/                  the time-expanded network, for storage limits, least flows and dues
    reading, outcome           reading the results
    warm_up                    compiling ahead of the first solve
"""
