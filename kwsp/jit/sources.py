"""Finds what a kernel is made of: its helpers, the tables that it takes and the constants that it reads."""

import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, get_args

from kwsp.jit.marks import MARKS


def reachable(entry: Callable[..., Any]) -> set[Callable[..., Any]]:
    """The entry and the marked functions that it calls, directly or not. They must be imported by name."""
    found, pending = {entry}, [entry]
    while pending:
        function = pending.pop()
        if MARKS.get(function) == "python":
            continue
        callees = {used for used in _globals_used(function).values() if inspect.isfunction(used) and used in MARKS}
        pending.extend(callees - found)
        found |= callees
    return found


def source_files(entry: Callable[..., Any]) -> set[Path]:
    """The files that define the kernel's functions and the layout of its arguments."""
    layouts = {kind for annotation in entry.__annotations__.values() for kind in _classes_in(annotation)}
    return {Path(inspect.getfile(definition)) for definition in reachable(entry) | layouts}


def frozen_constants(entry: Callable[..., Any]) -> set[str]:
    """The global values that the compiler freezes into the code, wherever they are defined."""
    return {
        f"{function.__qualname__}.{name}={used!r}"
        for function in reachable(entry)
        for name, used in _globals_used(function).items()
        if isinstance(used, int | float | tuple)
    }


def _classes_in(annotation: Any) -> Iterator[type]:
    """The named tuples and rows that an annotation mentions, at any depth."""
    for argument in get_args(annotation):
        yield from _classes_in(argument)
    if isinstance(annotation, type) and (fields := vars(annotation).get("__annotations__")):
        yield annotation
        for field in fields.values():
            yield from _classes_in(field)


def _globals_used(function: Callable[..., Any]) -> dict[str, Any]:
    return {name: function.__globals__[name] for name in function.__code__.co_names if name in function.__globals__}
