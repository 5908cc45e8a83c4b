"""Multistage programming: proven optima on parallel machines."""
