"""One module for each format of network that others write."""
