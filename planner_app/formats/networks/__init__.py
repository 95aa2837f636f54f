"""One module for each format of network, and the steps that they share."""
