"""Painting the map, in batches: the ground, links, marks, labels and the key."""
