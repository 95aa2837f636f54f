"""The clearance time with a few links closed or opened, by mending one plan instead of solving afresh.

preflow     a flow over time in which some may be held short of a sink, and taking flow off closed links
search      augmenting paths from wherever some are held
rerouter    the least horizon of each variant, and undoing it for the next
"""
