"""Workspaces as the commands use them: read one part, or replace one part and keep the rest."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from kwsp.db.formats.schedule_json import schedule_document
from kwsp.db.workspace.file import Workspace
from kwsp.db.workspace.home import Claim
from kwsp.db.workspace.records import Json, WorkspaceState
from kwsp.model.control import Control
from kwsp.model.fields import Document
from kwsp.model.plan import WORKSPACE_KEY, Plan
from kwsp.model.project import Project
from kwsp.replan.history import Outcome


def read_project(path: Path | str) -> Project:
    """The project as it was left, which may be unfinished: validate it before scheduling."""
    return _state(path).project


def read_control(path: Path | str) -> Control:
    """The control algorithm that the workbench had in hand."""
    return _state(path).control


def read_document(path: Path | str, key: str) -> Json | None:
    return _state(path).documents.get(key)


def read_schedule(path: Path | str) -> Json | None:
    """The plan that was adopted, or else the schedule that the workbench was showing, as a schedule file."""
    with closing(Workspace.open(Path(path), writing=False)) as workspace:
        if plan := workspace.state().documents.get(WORKSPACE_KEY):
            return plan
        key = (workspace.note("current") or {}).get("key")
        return schedule_document(workspace.solutions([key])[0].schedule) if key else None


def read_archive(path: Path | str) -> list[Outcome]:
    with closing(Workspace.open(Path(path), writing=False)) as workspace:
        return workspace.archive()


def write_plan(path: Path | str, project: Project, plan: Plan, history: Sequence[Outcome] = ()) -> None:
    """Adopt a plan together with its project, and add to the archive: all of it, or nothing."""
    with _changing(Path(path)) as workspace:
        workspace.put("project", "", project)
        workspace.put("document", WORKSPACE_KEY, schedule_document(plan))
        workspace.put_archive(history)


def write_project(project: Project, path: Path | str) -> None:
    """Create a workspace, or replace the project of one and keep its algorithms, log and best five."""
    _write(Path(path), "project", "", project)


def write_control(control: Control, path: Path | str) -> None:
    _write(Path(path), "control", "", control)


def write_document(path: Path | str, key: str, document: Json | None) -> None:
    _write(Path(path), "document", key, document)


def _state(path: Path | str) -> WorkspaceState:
    with closing(Workspace.open(Path(path), writing=False)) as workspace:
        return workspace.state()


def _write(path: Path, kind: str, name: str, value: Document | Json | None) -> None:
    with _changing(path) as workspace:
        workspace.put(kind, name, value)


@contextmanager
def _changing(path: Path) -> Iterator[Workspace]:
    claim = Claim(path)
    try:
        exists = path.exists() and path.stat().st_size > 0
        with closing(Workspace.open(path, writing=True) if exists else Workspace.in_memory()) as workspace:
            with workspace.changing():
                yield workspace
            if not exists:
                workspace.copy_to(path).close()
    finally:
        claim.release()
