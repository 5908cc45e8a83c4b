"""Users' own priority, lot-size and lot-timing procedures. This module is public.

A plug-in is a function under one of the three decorators. Its file is loaded by `--plugin FILE`, by `load_file`,
or through the entry-point group `kwsp.plugins`. No project or control file can cause one to be loaded.
"""

import runpy
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from kwsp.errors import InputError

__all__ = ["LotDecision", "WaitingLot", "load_file", "lot_size", "lot_timing", "priority"]

Kind = Literal["priority", "lot_size", "lot_timing"]
Procedure = TypeVar("Procedure", bound=Callable[..., float])


@dataclass(frozen=True, kw_only=True)
class WaitingLot:
    """A lot in a queue, as a free machine sees it. Every name that a formula may use is an attribute too."""

    order: str
    operation: str
    machine: str
    weights: Mapping[str, float]
    values: Mapping[str, float]

    def __getattr__(self, name: str) -> float:
        try:
            return vars(self)["values"][name]
        except KeyError:
            raise AttributeError(f"a waiting lot has no {name!r}") from None


@dataclass(frozen=True, kw_only=True)
class LotDecision:
    """An order at its decision time. The queue, room, time and changeover are those of the watched group."""

    order: str
    now: int
    due: int | None
    left: int
    size: int  # of the lot just released; 0 while the size is being chosen
    minimum: int
    desired: int
    maximum: int
    queue_length: int
    queued_work: int
    free_room: float
    item_time: float
    item_volume: float
    changeover: int


_procedures: dict[Kind, dict[str, Callable[..., float]]] = {"priority": {}, "lot_size": {}, "lot_timing": {}}


def priority(name: str) -> Callable[[Procedure], Procedure]:
    """Register `function(lot: WaitingLot) -> float`. The highest value goes first."""
    return _registering("priority", name)


def lot_size(name: str) -> Callable[[Procedure], Procedure]:
    """Register `function(decision: LotDecision) -> int`. The result is held between minimum and maximum."""
    return _registering("lot_size", name)


def lot_timing(name: str) -> Callable[[Procedure], Procedure]:
    """Register `function(decision: LotDecision) -> int`: the time until the order's next decision."""
    return _registering("lot_timing", name)


def load_file(path: str | Path) -> None:
    """Run a Python file, so that the procedures in it register themselves."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such plug-in file.")
    try:
        runpy.run_path(str(path), run_name="kwsp_plugin")
    except Exception as error:
        raise InputError(f"{path}: the plug-in could not be loaded: {_described(error)}") from error


def _registering(kind: Kind, name: str) -> Callable[[Procedure], Procedure]:
    if not isinstance(name, str):
        raise TypeError(f'give the procedure a name: @plugins.{kind}("my-name")')

    def register(function: Procedure) -> Procedure:
        _procedures[kind][name] = function
        return function

    return register


def registered(kind: Kind) -> Mapping[str, Callable[..., float]]:
    _load_installed()
    return _procedures[kind]


def summary(function: Callable[..., float]) -> str:
    return (function.__doc__ or "A plug-in.").strip().partition("\n")[0]


def call(kind: Kind, name: str, argument: Any) -> float:
    """Call a plug-in, and turn whatever goes wrong in it into a message."""
    try:
        result = float(_procedures[kind][name](argument))
    except Exception as error:
        raise InputError(f'Plug-in "{name}" failed on order {argument.order}: {_described(error)}') from error
    if not abs(result) < float("inf"):
        raise InputError(f'Plug-in "{name}" gave {result} for order {argument.order}; it must give a finite number.')
    return result


@cache
def _load_installed() -> None:
    from importlib.metadata import entry_points

    for entry in entry_points(group="kwsp.plugins"):
        try:
            entry.load()
        except Exception as error:
            raise InputError(
                f'The installed plug-in "{entry.name}" could not be loaded: {_described(error)}'
            ) from error


def _described(error: Exception) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{'' if isinstance(error, SyntaxError) else place}"
