"""Loads this package's kernels."""

from kwsp.exact.solve import warm_up

__all__ = ["warm_up"]
