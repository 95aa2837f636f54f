"""What the columns of a table of links mean, whichever format it came in."""
