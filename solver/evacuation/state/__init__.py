"""The grid as arcs, and a flow over time on them."""
