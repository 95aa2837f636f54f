"""The window: thin views on one `Workspace`."""
