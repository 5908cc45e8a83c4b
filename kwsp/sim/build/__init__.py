"""Fills the simulator's tables from a project, a control algorithm and a partial schedule."""
