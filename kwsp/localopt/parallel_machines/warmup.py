"""Loads this package's kernels."""

from kwsp.localopt.parallel_machines.search import warm_up

__all__ = ["warm_up"]
