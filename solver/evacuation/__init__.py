"""The evacuation engine: earliest-arrival flows without building the time-expanded network.

The horizon grows one step at a time, and in each step the sinks are filled along augmenting paths.
Arrivals at an exit are never taken back, so the result is an earliest-arrival flow and its last step
gives the quickest horizon. `search` explains what makes each path cheap to find.

    network   the grid as arcs of constant transit time, with the residual graph's edges
    flow      the flow by arc and step, with bit sets of where it can change
    search    one augmenting path, guided by `guide`
    growth    the loop over steps, and the test that nobody else can ever get out
    waits     moves waiting from junctions back to the sources
    general   the time-expanded network, for the rules that the above cannot keep
"""
