"""One open workspace: read it, commit changes to it, copy it."""

import json
import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from uuid import uuid4

from kwsp.db.paths import copy_access
from kwsp.db.workspace import database
from kwsp.db.workspace.database import InUseError, ReadOnlyError, StoreError, decoding, explained
from kwsp.db.workspace.records import (
    Experiment,
    Json,
    Result,
    WorkspaceState,
    as_text,
    compress,
    digest,
    expand,
    unpack_schedule,
)
from kwsp.model.best_five import Solution
from kwsp.model.control import Control
from kwsp.model.fields import Document
from kwsp.model.project import Project
from kwsp.replan.history import Outcome


class Workspace:
    """An open workspace file. `path` is None for one that lives in memory."""

    def __init__(self, connection: sqlite3.Connection, path: Path | None) -> None:
        self.connection = connection
        self.path = path
        self._seen_version = database.pragma(connection, "data_version")

    @classmethod
    def in_memory(cls) -> "Workspace":
        connection = database.connect(None)
        database.migrate(connection)
        return cls(connection, None)

    @classmethod
    def open(cls, path: Path, *, writing: bool) -> "Workspace":
        """Reading never changes the file: an older schema is then migrated in memory."""
        _require_readable(path)
        with explained(path):
            connection = database.connect(path)
            try:
                database.verify(connection, path)
                if writing:
                    _require_writable(connection, path)
                    database.migrate(connection)
                elif database.pragma(connection, "user_version") < len(database.MIGRATIONS):
                    with closing(connection):
                        return cls(connection, path).copy_in_memory()
                return cls(connection, path)
            except BaseException:
                connection.close()
                raise

    def close(self) -> None:
        self.connection.close()

    def copy_in_memory(self) -> "Workspace":
        copy = database.connect(None)
        with explained(self.path):
            self.connection.backup(copy)
            database.migrate(copy)
        return Workspace(copy, None)

    def copy_to(self, path: Path) -> "Workspace":
        """Write a whole copy, which replaces `path` only once it is complete, and open it."""
        target = Path(os.path.realpath(path))
        partial = target.with_name(f".{uuid4().hex}.partial")
        with explained(path):
            try:
                if target.exists() and not os.access(target, os.W_OK):
                    raise PermissionError
                partial.touch()
                copy_access(target, partial)
                with closing(database.connect(partial)) as copy:
                    self.connection.backup(copy)
                # A journal left by a crash belongs to the old file and would be played into the new one.
                Path(f"{target}-journal").unlink(missing_ok=True)
                partial.replace(target)
            finally:
                if partial.exists():
                    partial.unlink()
        return Workspace.open(path, writing=True)

    def state(self) -> WorkspaceState:
        stored: dict[str, dict[str, bytes]] = {"project": {}, "control": {}, "algorithm": {}, "document": {}}
        with decoding(self.path):
            query = "SELECT kind, name, body FROM documents WHERE kind != 'archive' ORDER BY name"
            for kind, name, body in self.connection.execute(query):
                stored.setdefault(kind, {})[name] = expand(body)
            return WorkspaceState(
                Project.model_validate_json(stored["project"].get("", b"{}")),
                Control.model_validate_json(stored["control"].get("", b"{}")),
                {name: Control.model_validate_json(text) for name, text in stored["algorithm"].items()},
                {name: json.loads(text) for name, text in stored["document"].items()},
            )

    def note(self, name: str) -> Json | None:
        """The workbench's own bookkeeping, which is not part of what undo takes back."""
        with decoding(self.path):
            query = "SELECT body FROM documents WHERE kind = 'note' AND name = ?"
            row = self.connection.execute(query, [name]).fetchone()
            return row and json.loads(expand(row[0]))

    def archive(self) -> list[Outcome]:
        """The runs of the archived orders. They are read only when asked for, so they do not slow the day's work."""
        with decoding(self.path):
            bodies = self.connection.execute("SELECT body FROM documents WHERE kind = 'archive' ORDER BY rowid")
            batches = [json.loads(expand(body)) for (body,) in bodies]
            return [Outcome(**dict(zip(x["fields"], row, strict=True))) for x in batches for row in x["rows"]]

    def log(self) -> list[Experiment]:
        query = "SELECT number, key, time, method, control, objective, measures, problem FROM experiments ORDER BY 1"
        with decoding(self.path):
            return [
                Experiment(number, key, time, method, _control(control), objective, json.loads(measures), problem)
                for number, key, time, method, control, objective, measures, problem in self.connection.execute(query)
            ]

    def best_five(self) -> list[str]:
        with decoding(self.path):
            return [key for (key,) in self.connection.execute("SELECT key FROM best_five ORDER BY rowid")]

    def solutions(self, keys: Sequence[str]) -> list[Solution]:
        projects: dict[str, Project] = {}
        found = []
        query = "SELECT method, control, project, schedule FROM experiments WHERE key = ?"
        with decoding(self.path):
            for key in keys:
                method, control, project, schedule = self.connection.execute(query, [key]).fetchone()
                if project not in projects:
                    projects[project] = Project.model_validate_json(expand(self._snapshot(project)))
                runs = unpack_schedule(self._snapshot(schedule))
                found.append(Solution(projects[project], runs, method, _control(control), key))
        return found

    @contextmanager
    def changing(self) -> Iterator[None]:
        """One transaction. It is refused if anyone else has written since the file was opened."""
        with explained(self.path), database.transaction(self.connection):
            if database.pragma(self.connection, "data_version") != self._seen_version:
                raise InUseError(f"{self.path} was changed by another program after it was opened here.")
            yield

    def put(self, kind: str, name: str, value: Document | Json | None) -> None:
        if value is None:
            self.connection.execute("DELETE FROM documents WHERE kind = ? AND name = ?", [kind, name])
        else:
            self.connection.execute("REPLACE INTO documents VALUES (?, ?, ?)", [kind, name, compress(as_text(value))])

    def put_archive(self, history: Sequence[Outcome]) -> None:
        if history:
            batch = {"fields": Outcome._fields, "rows": history}
            self.put("archive", digest(as_text(batch)), batch)

    def put_state(self, old: WorkspaceState, new: WorkspaceState) -> None:
        before, after = _parts(old), _parts(new)
        for place in before.keys() | after.keys():
            if before.get(place) is not after.get(place):
                self.put(*place, after.get(place))

    def put_result(self, result: Result) -> None:
        for snapshot in (result.project, result.schedule):
            self.connection.execute("INSERT OR IGNORE INTO snapshots VALUES (?, ?)", [snapshot.digest, snapshot.body])
        entry = result.experiment
        control = None if entry.control is None else as_text(entry.control)
        facts = [entry.number, entry.key, entry.time, entry.method, control, entry.objective, as_text(entry.measures)]
        self.connection.execute(
            "REPLACE INTO experiments VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [*facts, entry.problem, result.project.digest, result.schedule.digest],
        )

    def put_best_five(self, keys: Sequence[str]) -> None:
        self.connection.execute("DELETE FROM best_five")
        self.connection.executemany("INSERT INTO best_five VALUES (?)", [[key] for key in keys])

    def _snapshot(self, digest: str) -> bytes:
        return self.connection.execute("SELECT body FROM snapshots WHERE digest = ?", [digest]).fetchone()[0]


def _parts(state: WorkspaceState) -> dict[tuple[str, str], Document | Json]:
    return {
        ("project", ""): state.project,
        ("control", ""): state.control,
        **{("algorithm", name): control for name, control in state.algorithms.items()},
        **{("document", name): document for name, document in state.documents.items()},
    }


def _control(text: str | None) -> Control | None:
    return None if text is None else Control.model_validate_json(text)


def _require_readable(path: Path) -> None:
    try:
        path.open("rb").close()
    except FileNotFoundError:
        raise StoreError(f"There is no file {path}.") from None
    except OSError as error:
        raise StoreError(f"{path} cannot be read: {error.strerror}.") from None


def _require_writable(connection: sqlite3.Connection, path: Path) -> None:
    try:
        with explained(path):
            database.try_writing(connection)
    except ReadOnlyError:
        raise ReadOnlyError(f"{path} or its folder is read-only.") from None
