"""Where things are: projections, the network as arrays, and what lies in an outline."""
