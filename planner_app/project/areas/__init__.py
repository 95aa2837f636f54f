"""Zones and hazards, and what they do to the network."""
