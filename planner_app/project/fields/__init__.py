"""The fields that a planner can set: their labels, their text and their units."""
