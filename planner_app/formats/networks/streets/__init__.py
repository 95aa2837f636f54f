"""Streets and their geometry, and the steps that make a solvable network of them."""
