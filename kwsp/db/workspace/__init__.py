"""The `.kwsp` workspace: one SQLite file with the project, the algorithms, the log and the best five."""

from kwsp.db.workspace.access import read_control, read_document, read_project, write_document, write_project
from kwsp.db.workspace.database import StoreError, is_workspace
from kwsp.db.workspace.records import Experiment

__all__ = [
    "Experiment",
    "StoreError",
    "is_workspace",
    "read_control",
    "read_document",
    "read_project",
    "write_document",
    "write_project",
]
