"""Decorators that mark the functions which kernels may call. They stay plain Python functions."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
Bundle = TypeVar("Bundle")
Mark = Literal["called", "inlined", "optional", "python"]

MARKS: dict[Callable[..., Any], Mark] = {}


def jitable(function: Function) -> Function:
    """Compiled without reference counting, which costs more than most helpers do; so it may not allocate."""
    MARKS[function] = "called"
    return function


def inlined(function: Function) -> Function:
    """As `jitable`, and always copied into its callers. For small functions in the hottest loops."""
    MARKS[function] = "inlined"
    return function


def optional(function: Function) -> Function:
    """As `jitable`, for a function that returns a truth value. Given a `lean_reference`, it compiles to False."""
    MARKS[function] = "optional"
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


def lean_reference(bundle: Bundle) -> Bundle:
    """As `by_reference`, for a kernel that is to be compiled without its `optional` helpers."""
    return bundle


def copy_row(source: Any, index: int, target: Any, target_index: int) -> None:
    """Copy a row from one table into another. An assignment would make the interpreter share it."""
    vars(target[target_index]).update(vars(source[index]))


def lowest_bit(number: int) -> int:
    """The place of the lowest bit that is set, in a number that is not 0."""
    return (number & -number).bit_length() - 1
