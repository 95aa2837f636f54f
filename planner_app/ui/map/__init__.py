"""The map and its editing tools. Others draw on it through `overlay.py`."""
