"""What is added to a network from other files: people, shelters, hazards and profiles."""
