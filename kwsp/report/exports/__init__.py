"""A schedule as a file for the shop floor."""
