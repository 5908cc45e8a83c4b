"""What a workspace holds, and how each thing becomes bytes."""

import json
import time
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from hashlib import blake2b
from operator import attrgetter
from typing import Any

from kwsp.model.best_five import Solution
from kwsp.model.control import Control
from kwsp.model.fields import Document
from kwsp.model.plan import Plan
from kwsp.model.project import Project
from kwsp.model.schedule import Run, Schedule

Json = dict[str, Any]
# The document in which a workspace keeps its plant for load planning.
PLANT_KEY = "planning"


@dataclass(frozen=True)
class WorkspaceState:
    """Everything that a person edits. An edit makes a new state that shares the unchanged parts."""

    project: Project = field(default_factory=Project)
    control: Control = field(default_factory=Control)
    algorithms: Mapping[str, Control] = field(default_factory=dict)
    documents: Mapping[str, Json] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Experiment:
    """A line of the log. The schedule and the project stay in the file until they are asked for."""

    number: int
    key: str
    time: float
    method: str
    control: Control | None
    objective: str
    measures: dict[str, int | float]
    problem: str


@dataclass(frozen=True)
class Snapshot:
    """Compressed JSON, stored once however many experiments refer to it."""

    digest: str
    body: bytes

    @classmethod
    def of(cls, text: str) -> "Snapshot":
        return cls(digest(text), compress(text))


@dataclass(frozen=True)
class Result:
    """A solution with its log entry and its snapshots, ready to be written to the log."""

    experiment: Experiment
    solution: Solution
    project: Snapshot
    schedule: Snapshot

    @classmethod
    def of(cls, number: int, solution: Solution, schedule: Snapshot | None = None) -> "Result":
        project = solution.project
        experiment = Experiment(
            number,
            solution.key,
            time.time(),
            solution.method,
            solution.control,
            project.objective,
            solution.schedule.measures,
            problem_of(project),
        )
        return cls(experiment, solution, Snapshot.of(as_text(project)), schedule or pack_schedule(solution.schedule))


def as_text(value: Document | Json) -> str:
    return value.model_dump_json(exclude_defaults=True) if isinstance(value, Document) else json.dumps(value)


def digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=16).hexdigest()


def compress(text: str) -> bytes:
    """SQLite keeps no checksums, but zlib does: a damaged body is noticed rather than misread."""
    return zlib.compress(text.encode(), 1)


def expand(body: bytes) -> bytes:
    return zlib.decompress(body)


def problem_of(project: Project) -> str:
    """A fingerprint of the plant, the technologies and the orders."""
    return digest(
        project.model_dump_json(exclude_defaults=True, exclude={"name", "description", "objective", "horizon"})
    )


def pack_schedule(schedule: Schedule) -> Snapshot:
    """Runs are stored by column, which is several times smaller and faster than one object each."""
    columns = {column.name: list(map(attrgetter(column.name), schedule.runs)) for column in fields(Run)}
    head = schedule.model_dump(mode="json", exclude={"runs"}, exclude_defaults=True)
    stored = {"plan": isinstance(schedule, Plan), "head": head, "runs": columns}
    return Snapshot.of(json.dumps(stored, separators=(",", ":")))


def unpack_schedule(body: bytes) -> Schedule:
    stored = json.loads(expand(body))
    columns = stored["runs"]
    count = len(columns["order"])
    rows = [columns[column.name] if column.name in columns else [column.default] * count for column in fields(Run)]
    runs = list(map(Run, *rows))
    for run in runs:
        if run.pauses:
            run.pauses = [(begin, end) for begin, end in run.pauses]
    kind = Plan if stored.get("plan") else Schedule
    return kind.model_validate({**stored["head"], "runs": []}).model_copy(update={"runs": runs})
