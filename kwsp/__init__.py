"""KWSP, a workbench for production scheduling.

What this module exports, and `kwsp.plugins`, are public. Every other module is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kwsp.api import load, solve
    from kwsp.checker.check import Verdict, check
    from kwsp.errors import InfeasibleError, InputError, KwspError
    from kwsp.model.control import Campaigns, Control, LotSize, LotTiming, Priority
    from kwsp.model.project import (
        ChangeoverTable,
        Cleaning,
        Group,
        Machine,
        Operation,
        Order,
        Project,
        Tank,
        Technology,
    )
    from kwsp.model.resources import Material, Resource
    from kwsp.model.schedule import Run, Schedule
    from kwsp.sim.simulate import simulate

__all__ = [
    "Campaigns", "ChangeoverTable", "Cleaning", "Control", "Group", "InfeasibleError", "InputError", "KwspError",
    "LotSize", "LotTiming", "Machine", "Material", "Operation", "Order", "Priority", "Project", "Resource", "Run",
    "Schedule", "Tank", "Technology", "Verdict", "check", "load", "simulate", "solve",
]  # fmt: skip

# Names are imported on first use, so that a command pays only for what it needs.
_HOMES = ("errors", "model.project", "model.control", "model.schedule", "checker.check", "api", "sim.simulate")


def __getattr__(name: str) -> Any:
    for home in _HOMES if name in __all__ else ():
        if found := getattr(import_module(f"kwsp.{home}"), name, None):
            globals()[name] = found
            return found
    raise AttributeError(f"module 'kwsp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
