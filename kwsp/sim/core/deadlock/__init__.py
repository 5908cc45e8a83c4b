"""Deadlock avoidance: the guard that withholds unsafe moves."""
