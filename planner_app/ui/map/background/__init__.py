"""What lies under the network: map tiles from a server or a file, or a floor plan."""
