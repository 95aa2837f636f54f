"""The time-expanded network, for the rules that the engine cannot keep."""
