"""The planner's document as an immutable value, and edits as functions from one to the next."""
