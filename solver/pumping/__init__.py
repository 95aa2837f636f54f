"""What the grid and continuous time share when they schedule pumps.

    expansion     a time-expanded network as either of them hands it over
    pumps         peaks, changes, least rates and least runs, as rows beside that network
    scheduler     the aims in their order: least loss, least cost, then the steadiest
    shortfalls    what an infeasible schedule misses, in figures and in words
    causes        which limits are to blame, verified by solving without them

Power curves and least stocks need none of this: they are arcs and bounds of the networks themselves.
"""
