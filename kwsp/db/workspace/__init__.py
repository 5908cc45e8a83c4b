"""The `.kwsp` workspace: one SQLite file with the project, the algorithms, the log and the best five."""

from kwsp.db.workspace.access import (
    read_control,
    read_document,
    read_project,
    read_schedule,
    write_control,
    write_document,
    write_project,
)
from kwsp.db.workspace.database import StoreError, is_workspace
from kwsp.db.workspace.records import PLANT_KEY, Experiment

__all__ = [
    "PLANT_KEY",
    "Experiment",
    "StoreError",
    "is_workspace",
    "read_control",
    "read_document",
    "read_project",
    "read_schedule",
    "write_control",
    "write_document",
    "write_project",
]
