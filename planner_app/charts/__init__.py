"""matplotlib figures from a plan, with no Qt and no pyplot."""
