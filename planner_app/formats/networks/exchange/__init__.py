"""Our own network export, and reading it back unchanged."""
