"""The open project with its algorithms and documents, and the history of their edits."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from enum import Flag, auto
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from kwsp.db.formats.schedule_json import schedule_from_document
from kwsp.db.workspace.database import StoreError
from kwsp.db.workspace.records import Json, WorkspaceState, problem_of
from kwsp.db.workspace.store import Store
from kwsp.errors import InputError
from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.plan import WORKSPACE_KEY, Plan
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.validation import validate
from kwsp.screens.state.background import BackgroundWork
from kwsp.screens.state.jobs import Failed, Post

S = TypeVar("S")
T = TypeVar("T")
_UNDO_STEPS = 500


class SessionChange(Flag):
    """The parts of the session that have changed, as announced to its listeners."""

    NONE = 0
    PROJECT = auto()
    CONTROL = auto()
    ALGORITHMS = auto()
    SOLUTION = auto()
    LOG = auto()  # the log or the best five
    DOCUMENTS = auto()
    JOB = auto()
    OPENED = auto()  # another project; comes with every other flag
    ALL = PROJECT | CONTROL | ALGORITHMS | SOLUTION | LOG | DOCUMENTS | JOB | OPENED


class EditedProject(BackgroundWork):
    """The open project with its undo history. Every edit goes through it and is stored at once."""

    def __init__(self, post: Post, report: Failed, store: Store | None = None) -> None:
        super().__init__(post, report, partial(self.announce, SessionChange.JOB))
        self.store = store or Store.untitled()
        self.storage_failure: StoreError | None = None
        self._listeners: list[Callable[[SessionChange], None]] = []
        self._undo: deque[tuple[str, WorkspaceState]] = deque(maxlen=_UNDO_STEPS)
        self._redo: list[tuple[str, WorkspaceState]] = []
        self._derived: dict[str, tuple[Any, Any]] = {}
        self._is_gathering = False

    def listen(self, listener: Callable[[SessionChange], None]) -> None:
        self._listeners.append(listener)

    def announce(self, changes: SessionChange) -> None:
        for listener in self._listeners:
            listener(changes)

    def close(self) -> None:
        self._listeners.clear()
        self._drop_pending_work()
        self.store.close()

    def adopt(self, store: Store) -> None:
        """Go on with another project. Results of work on the old one that arrive later are dropped."""
        self._drop_pending_work()
        self.store.close()
        self.store, self.storage_failure = store, None
        self._undo.clear()
        self._redo.clear()
        self.announce(SessionChange.ALL)

    @property
    def state(self) -> WorkspaceState:
        return self.store.state

    @property
    def project(self) -> Project:
        return self.state.project

    @property
    def control(self) -> Control:
        return self.state.control

    @property
    def algorithms(self) -> Mapping[str, Control]:
        return self.state.algorithms

    @property
    def path(self) -> Path | None:
        return self.store.path

    @property
    def objective(self) -> Objective:
        return Objective.parse(self.project.objective)

    @property
    def clock(self) -> Clock:
        return self.derived("clock", Clock)

    @property
    def problem(self) -> str:
        return self.derived("problem", problem_of)

    def derived(self, name: str, compute: Callable[[Project], T], project: Project | None = None) -> T:
        """`compute(project)`, worked out once for each version of the project: by default, the open one."""
        return self.memo(name, project or self.project, compute)

    def memo(self, name: str, subject: S, compute: Callable[[S], T]) -> T:
        """`compute(subject)`, which is kept until it is asked for another subject."""
        if name not in self._derived or self._derived[name][0] is not subject:
            self._derived[name] = (subject, compute(subject))
        return self._derived[name][1]

    def valid_project(self) -> Project:
        """The project, if it is complete enough to schedule."""
        if not self.project.orders:
            raise InputError("There are no orders to schedule yet. Open an example (0) or add orders (3).")
        self.derived("valid", validate)
        return self.project

    def document(self, key: str) -> Json | None:
        """A stored JSON document, such as the adopted plan. To change it, pass a new one to `set_document`."""
        return self.state.documents.get(key)

    @property
    def plan(self) -> Plan | None:
        """The adopted plan."""
        document = self.document(WORKSPACE_KEY)
        if document is None:
            return None
        return self.memo("plan", document, lambda _: schedule_from_document(Plan, document, "The adopted plan"))

    @property
    def plan_under_way(self) -> Plan | None:
        """The adopted plan, if it has a past or pins. Every simulation and search then starts from it."""
        head = self.document(WORKSPACE_KEY) or {}
        return self.plan if head.get("now") or head.get("pins") or head.get("records") else None

    def edit(self, project: Project, label: str = "Edit") -> None:
        self.apply(replace(self.state, project=project), label)

    def set_control(self, control: Control, label: str = "Change the algorithm") -> None:
        self.apply(replace(self.state, control=control), label)

    def save_algorithm(self, name: str, control: Control) -> None:
        algorithms = {**self.algorithms, name: control.model_copy(update={"name": name})}
        self.apply(replace(self.state, algorithms=algorithms), f"Save algorithm {name}")

    def delete_algorithm(self, name: str) -> None:
        algorithms = {other: control for other, control in self.algorithms.items() if other != name}
        self.apply(replace(self.state, algorithms=algorithms), f"Delete algorithm {name}")

    def set_document(self, key: str, document: Json | None, label: str = "Edit") -> None:
        documents = {other: value for other, value in self.state.documents.items() if other != key}
        self.apply(replace(self.state, documents=documents | ({} if document is None else {key: document})), label)

    def apply(self, state: WorkspaceState, label: str) -> None:
        """Change to this state, as one step of undo and one transaction."""
        if self._is_gathering:
            self.store.state = state
        elif state != self.state:
            self._undo.append((label, self.state))
            self._redo.clear()
            self._become(state)

    @contextmanager
    def one_step(self, label: str) -> Iterator[None]:
        """Make the edits inside one step of undo. If an error is raised, none of them is kept."""
        before, was_gathering, self._is_gathering = self.state, self._is_gathering, True
        try:
            yield
        finally:
            after, self.store.state, self._is_gathering = self.state, before, was_gathering
        self.apply(after, label)

    def undo(self) -> str | None:
        """Take back the last edit and give its label, if there is one."""
        return self._step(self._undo, self._redo)

    def redo(self) -> str | None:
        return self._step(self._redo, self._undo)

    def _step(self, source: Any, target: Any) -> str | None:
        if not source:
            return None
        label, state = source.pop()
        target.append((label, self.state))
        self._become(state)
        return label

    def _become(self, state: WorkspaceState) -> None:
        changes = SessionChange.NONE
        for change in (SessionChange.PROJECT, SessionChange.CONTROL, SessionChange.ALGORITHMS, SessionChange.DOCUMENTS):
            part = str(change.name).lower()
            if getattr(state, part) is not getattr(self.state, part):
                changes |= change
        self.store.state = state
        self.commit(changes)

    def commit(self, changes: SessionChange = SessionChange.NONE) -> None:
        """Store what has changed. On failure it stays in this window, and the next commit tries again."""
        known = self.storage_failure
        try:
            self.store.commit()
            self.storage_failure = None
        except StoreError as error:
            self.storage_failure = error
            if known is None:
                advice = "Your latest changes are only in this window. Press Ctrl+S to try again or save elsewhere."
                self._report(StoreError(f"{error.message}\n\n{advice}"))
        self.announce(changes)
