"""Studies: many independent solves that answer "what if"."""
