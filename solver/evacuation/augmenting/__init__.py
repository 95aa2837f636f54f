"""Maximum flows over time, by augmenting paths."""
