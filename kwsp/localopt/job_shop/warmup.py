"""Loads this package's kernel."""

from kwsp.localopt.job_shop.search import warm_up

__all__ = ["warm_up"]
