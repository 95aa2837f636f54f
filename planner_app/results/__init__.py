"""A plan as people read it. The window, the charts, the tables and the report all draw on this."""
