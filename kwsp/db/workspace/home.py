"""The user's own KWSP folder: drafts, the claims of open windows, and the list of recent files."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4

from kwsp.db.paths import expanded, write_atomically
from kwsp.db.workspace.database import SUFFIX, InUseError, explained
from kwsp.db.workspace.records import digest
from kwsp.errors import KwspError

_RECENT_FILES_KEPT = 30


def home() -> Path:
    if chosen := os.environ.get("KWSP_HOME"):
        return expanded(chosen).absolute()
    from platformdirs import user_data_path

    return user_data_path("kwsp", appauthor=False)


def draft_of(path: Path) -> Path:
    """Where the work on a file of another format is kept."""
    return home() / "drafts" / f"{_identity(path)}{SUFFIX}"


def new_draft() -> Path:
    return home() / "drafts" / f"untitled-{uuid4().hex[:12]}{SUFFIX}"


def is_draft(path: Path) -> bool:
    return path.resolve().parent == (home() / "drafts").resolve()


class Claim:
    """A lock that marks a file as open in this window. The system releases it when the process ends, in any way."""

    def __init__(self, path: Path, shown_as: Path | None = None) -> None:
        from filelock import FileLock, Timeout

        self._lock = FileLock(home() / "claims" / _identity(path), thread_local=False)
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            raise InUseError(f"{shown_as or path} is open in another KWSP window.") from None
        except OSError:
            pass  # Without a claim, Workspace.changing still refuses to write over another's change.

    def release(self) -> None:
        self._lock.release()


def delete_draft(path: Path) -> None:
    claim = Claim(path, Path("That draft"))
    try:
        with explained(path):
            path.unlink(missing_ok=True)
    finally:
        claim.release()
    forget_recent(path)


class Recent(NamedTuple):
    """An entry in the list of recent files."""

    path: str
    name: str
    time: float


def recent_files() -> list[Recent]:
    """Newest first. The list is a convenience, so one that cannot be read counts as empty."""
    try:
        stored = json.loads((home() / "recent.json").read_bytes())["files"]
        return [Recent(str(entry["path"]), str(entry["name"]), float(entry["time"])) for entry in stored]
    except (OSError, ValueError, LookupError, TypeError):
        return []


def note_recent(entry: Recent) -> None:
    entries = [entry, *(each for each in recent_files() if each.path != entry.path)]
    # This list is the only way back to an untitled draft, so those never drop off its end.
    _write_recent([each for at, each in enumerate(entries) if at < _RECENT_FILES_KEPT or is_draft(Path(each.path))])


def forget_recent(path: Path | str) -> None:
    _write_recent([each for each in recent_files() if each.path != str(path)])


def _write_recent(entries: list[Recent]) -> None:
    with suppress(OSError, KwspError):
        home().mkdir(parents=True, exist_ok=True)
        document = {"kwsp_recent": 1, "files": [entry._asdict() for entry in entries]}
        write_atomically(home() / "recent.json", json.dumps(document, indent=1))


def _identity(path: Path) -> str:
    return digest(ascii(os.path.normcase(os.path.realpath(path))))
