"""Runs a kernel's source without compiling it. Python's own lists and numbers are far quicker for that than NumPy's."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np


def to_python(value: Any) -> Any:
    """A copy of an array, or of a named tuple of arrays, for the interpreter."""
    if isinstance(value, tuple):
        return SimpleNamespace(**{name: to_python(field) for name, field in value._asdict().items()})  # type: ignore[attr-defined]
    if not isinstance(value, np.ndarray):
        return value
    names = value.dtype.names
    if names is None:
        return value.tolist()
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in value.tolist()]


def from_python(copy: Any, value: Any) -> None:
    """Write what `to_python` gave back into the arrays that it came from."""
    if isinstance(value, tuple):
        for name, field in value._asdict().items():  # type: ignore[attr-defined]
            from_python(getattr(copy, name), field)
    elif isinstance(value, np.ndarray) and value.size:
        value[:] = copy if value.dtype.names is None else [tuple(vars(row).values()) for row in copy]


def interpret(function: Callable[..., Any], *arguments: Any) -> Any:
    copies = [to_python(argument) for argument in arguments]
    result = function(*copies)
    for copy, argument in zip(copies, arguments, strict=True):
        from_python(copy, argument)
    return result
