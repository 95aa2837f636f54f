"""What the mouse and keys do on the map. One tool is in hand at a time."""
