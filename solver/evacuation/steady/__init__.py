"""A steady flow that guides the first paths of every step."""
