"""Fills the tables of the general search from a project and a schedule, and reads a schedule back out of them."""
