"""Decorators that mark the functions which kernels may call. They stay plain Python functions."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
Bundle = TypeVar("Bundle")
Mark = Literal["called", "inlined", "python"]

MARKS: dict[Callable[..., Any], Mark] = {}


def jitable(function: Function) -> Function:
    """Compiled without reference counting, which costs more than most helpers do; so it may not allocate."""
    MARKS[function] = "called"
    return function


def inlined(function: Function) -> Function:
    """As `jitable`, and always copied into its callers. For small functions in the hottest loops."""
    MARKS[function] = "inlined"
    return function


def python_only(function: Function) -> Function:
    """A call out to Python that returns a float. Compiled code must never reach it, and would get NaN."""
    MARKS[function] = "python"
    return function


def by_reference(bundle: Bundle) -> Bundle:
    """Let helpers receive a named tuple of arrays as one pointer, where Numba would copy seven words per array.

    Call it once at the top of a kernel. The result is valid until that function returns.
    """
    return bundle
