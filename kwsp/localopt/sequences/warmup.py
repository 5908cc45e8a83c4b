"""Loads this package's kernels."""

from kwsp.localopt.sequences.search import warm_up

__all__ = ["warm_up"]
