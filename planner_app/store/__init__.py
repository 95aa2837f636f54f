"""The SQLite project file and its migrations."""
