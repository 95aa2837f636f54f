"""What can be learnt from a plan: whether it is valid, its routes, and what would improve it."""
