"""Plans on a time grid that heed cost, or that share the links among several commodities.

    priced_grid, tables, network     the problem as one static circulation
    linear, discounts                its cheapest flow: min-cost flow, linear or mixed-integer program
    loss, fixed_horizon              the cheapest of the flows that fall short by least
    horizons, relaxation             the least horizon at which that flow is good enough, if there is one
    plans, shortfall                 the flow as a `Plan`, or where and when it falls short

`tree`, and `condensed` with `retiming`, are the two methods that avoid the full time expansion.
"""
