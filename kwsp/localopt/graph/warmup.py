"""Loads this package's kernel."""

from kwsp.localopt.graph.search import warm_up

__all__ = ["warm_up"]
