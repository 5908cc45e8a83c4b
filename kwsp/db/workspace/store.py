"""The work of one window and the place where it is kept: a workspace, or a draft in the user's own folder."""

import json
import time
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from kwsp.db.files import save
from kwsp.db.paths import write_atomically
from kwsp.db.workspace import home
from kwsp.db.workspace.database import StoreError, explained, is_workspace
from kwsp.db.workspace.file import Workspace
from kwsp.db.workspace.records import PLANT_KEY, Experiment, Json, Result, Snapshot, WorkspaceState, as_text, digest
from kwsp.model.best_five import Memory, Solution
from kwsp.model.project import Project
from kwsp.model.validation import validate
from kwsp.replan.history import Outcome


@dataclass(frozen=True)
class Origin:
    """The file of another format that a draft stands for. `saved` is the digest of what the file held."""

    path: Path
    planning: bool = False
    saved: str = ""
    example: str | None = None

    def content_of(self, state: WorkspaceState) -> Project | Json:
        return state.documents.get(PLANT_KEY, {}) if self.planning else state.project

    def digest_of(self, state: WorkspaceState) -> str:
        return digest(as_text(self.content_of(state)))

    def matching(self, state: WorkspaceState) -> "Origin":
        return replace(self, saved=self.digest_of(state))

    def as_note(self) -> Json:
        return {"path": str(self.path), "planning": self.planning, "saved": self.saved}


class Store:
    """The work of one window, and the workspace that keeps it.

    Change `state`, `memory`, `current` or the log, then `commit`. What a failed commit left is written by the next.
    """

    def __init__(self, workspace: Workspace, place: Path, claim: home.Claim | None = None) -> None:
        self.place = place
        self.origin: Origin | None = None
        self.notice = ""
        self.reading_notes: list[str] = []  # what was ignored or assumed in reading the origin
        self.state = workspace.state()
        self.log = workspace.log()
        self.memory = Memory(tuple(workspace.solutions(workspace.best_five())))
        self._workspace = workspace
        self._claim = claim
        self._unwritten: list[Result] = []
        self._unarchived: list[Outcome] = []
        key = (workspace.note("current") or {}).get("key")
        self.current = self.solution(key) if key else None
        self._written_state, self._written_memory = self.state, self.memory
        self._written_notes: dict[str, Json | None] = {}
        self._listed_name: str | None = None
        self._digested: tuple[object, str] = (None, "")

    @classmethod
    def untitled(cls) -> "Store":
        """Nothing reaches the disk before the first commit."""
        return cls(Workspace.in_memory(), home.new_draft())

    @property
    def is_draft(self) -> bool:
        return home.is_draft(self.place)

    @property
    def path(self) -> Path | None:
        """The file that the user knows this work by."""
        return self.origin.path if self.origin else None if self.is_draft else self.place

    @property
    def holds_only_a_plant(self) -> bool:
        """Whether this is work on load planning rather than on a project to schedule."""
        if self.origin is not None:
            return self.origin.planning
        return PLANT_KEY in self.state.documents and not self.state.project.groups

    @property
    def differs_from_file(self) -> bool:
        if self.origin is None:
            return False
        content = self.origin.content_of(self.state)
        if self._digested[0] is not content:
            self._digested = (content, self.origin.digest_of(self.state))
        return self._digested[1] != self.origin.saved

    def add(self, solution: Solution, schedule: Snapshot | None = None) -> Experiment:
        result = Result.of(self.log[-1].number + 1 if self.log else 1, solution, schedule)
        self._unwritten.append(result)
        self.log = [*self.log, result.experiment]
        return result.experiment

    def add_to_archive(self, history: list[Outcome]) -> None:
        self._unarchived = [*self._unarchived, *history]

    def archive(self) -> list[Outcome]:
        return [*self._workspace.archive(), *self._unarchived]

    def solution(self, key: str) -> Solution:
        at_hand = (*self.memory.solutions, *(result.solution for result in self._unwritten))
        return next((each for each in at_hand if each.key == key), None) or self._workspace.solutions([key])[0]

    def commit(self) -> None:
        """Write everything that has changed, in one transaction."""
        if self._workspace.path is None:
            with explained(self.place):
                self.place.parent.mkdir(parents=True, exist_ok=True)
            self._claim = self._claim or home.Claim(self.place)
            self._replace_workspace(self._workspace.copy_to(self.place))
        self._write_changes(self._workspace)
        self._mark_written()
        if self.state.project.name != self._listed_name:
            self.list_as_recent()

    def save_as(self, path: Path) -> None:
        """Carry on under another name. A file of another format gets the project, and its draft the rest."""
        path = path.absolute()
        if is_workspace(path):
            self._move(path, None)
            return
        planning = self.holds_only_a_plant
        place = home.draft_of(path)
        claim = self._claim_for(place, path)
        try:
            _export(self.state, path, planning)
        except BaseException:
            self._let_go(claim)
            raise
        with explained(place):
            place.parent.mkdir(parents=True, exist_ok=True)
        self._move(place, Origin(path, planning).matching(self.state), claim)

    def list_as_recent(self) -> None:
        self._listed_name = self.state.project.name
        if self.origin is None and self._workspace.path is None:
            return
        known_as = (self.origin and self.origin.example) or str(self.path or self.place)
        home.note_recent(home.Recent(known_as, self._listed_name, time.time()))

    def close(self) -> None:
        self._workspace.close()
        if self._claim is not None:
            self._claim.release()

    def _move(self, place: Path, origin: Origin | None, claim: home.Claim | None = None) -> None:
        claim = claim or self._claim_for(place, place)
        staying, old_origin = claim is self._claim, self.origin
        self.origin = origin
        try:
            if staying:
                with suppress(StoreError):
                    self.commit()
                    return
            # The old place may be full or gone, so what it has not taken yet goes into a copy in memory.
            with closing(self._workspace.copy_in_memory()) as copy:
                self._write_changes(copy, afresh=True)
                moved = copy.copy_to(place)
        except StoreError:
            self.origin = old_origin
            self._let_go(claim)
            raise
        self._replace_workspace(moved)
        if not staying:
            self._leave_old_place()
        self.place, self._claim = place, claim
        self._mark_written()
        self.list_as_recent()

    def _leave_old_place(self) -> None:
        if self.is_draft:
            with suppress(OSError):
                self.place.unlink()
            home.forget_recent(self.place)
        if self._claim is not None:
            self._claim.release()

    def _claim_for(self, place: Path, shown_as: Path) -> home.Claim:
        if self._claim is not None and place.resolve() == self.place.resolve():
            return self._claim
        return home.Claim(place, shown_as)

    def _let_go(self, claim: home.Claim) -> None:
        if claim is not self._claim:
            claim.release()

    def _replace_workspace(self, workspace: Workspace) -> None:
        self._workspace.close()
        self._workspace = workspace

    def _notes(self) -> dict[str, Json | None]:
        logged = self.current is not None and any(entry.key == self.current.key for entry in reversed(self.log))
        return {
            "current": {"key": self.current.key} if self.current and logged else None,
            "origin": self.origin.as_note() if self.origin else None,
        }

    def _write_changes(self, workspace: Workspace, afresh: bool = False) -> None:
        """`afresh` assumes nothing about what the workspace holds, since another program may have changed it."""
        with workspace.changing():
            workspace.put_state(workspace.state() if afresh else self._written_state, self.state)
            for result in self._unwritten:
                workspace.put_result(result)
            workspace.put_archive(self._unarchived)
            if afresh or self.memory is not self._written_memory:
                workspace.put_best_five([solution.key for solution in self.memory.solutions])
            for name, note in self._notes().items():
                if afresh or name not in self._written_notes or note != self._written_notes[name]:
                    workspace.put("note", name, note)

    def _mark_written(self) -> None:
        self._unwritten, self._unarchived = [], []
        self._written_state, self._written_memory, self._written_notes = self.state, self.memory, self._notes()


def _export(state: WorkspaceState, path: Path, planning: bool) -> None:
    if planning:
        if path.suffix.lower() != ".json":
            raise StoreError(f"{path}: a load-planning plant is saved as .json or in a .kwsp workspace.")
        write_atomically(path, json.dumps(state.documents.get(PLANT_KEY, {}), indent=2, ensure_ascii=False) + "\n")
    else:
        # Only a workspace can be opened again with an unfinished project in it.
        validate(state.project)
        save(state.project, path)
