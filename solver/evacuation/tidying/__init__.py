"""From a maximum flow to one that people can follow."""
