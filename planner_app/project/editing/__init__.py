"""Edits, as functions from one project to the next."""
