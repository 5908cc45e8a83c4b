"""The SQLite side of a workspace: recognising the file, its schema, its migrations and its failures."""

import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from kwsp.db.decoding import WORKSPACE_SIGNATURE
from kwsp.errors import InputError

SUFFIX = ".kwsp"
APPLICATION_ID = int.from_bytes(b"KWSP")
_SECONDS_TO_WAIT_FOR_A_LOCK = 2.0

# Entry n takes a file from schema version n to n + 1. Append; never change an entry that has been released.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        "CREATE TABLE documents (kind TEXT NOT NULL, name TEXT NOT NULL, body BLOB NOT NULL, PRIMARY KEY (kind, name))",
        "CREATE TABLE snapshots (digest TEXT PRIMARY KEY, body BLOB NOT NULL)",
        """CREATE TABLE experiments (
            number INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, time REAL NOT NULL, method TEXT NOT NULL,
            control TEXT, objective TEXT NOT NULL, measures TEXT NOT NULL, problem TEXT NOT NULL,
            project TEXT NOT NULL REFERENCES snapshots, schedule TEXT NOT NULL REFERENCES snapshots)""",
        "CREATE TABLE best_five (key TEXT PRIMARY KEY REFERENCES experiments (key))",
    ),
]


class StoreError(InputError):
    """A workspace that cannot be read or written."""

    title = "Workspace"


class ReadOnlyError(StoreError):
    """The file or its folder may not be written."""


class InUseError(StoreError):
    """Another window or program is working on the file."""


class DamagedError(StoreError):
    """The file is not a workspace, or is no longer whole."""


def is_workspace(path: Path | str) -> bool:
    """Whether a path is named as a workspace, or holds one under another name."""
    path = Path(path)
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(WORKSPACE_SIGNATURE)) == WORKSPACE_SIGNATURE
    except OSError:
        return False


def connect(path: Path | None) -> sqlite3.Connection:
    """Open an existing file, or an empty database in memory."""
    address = ":memory:" if path is None else address_of(path.absolute())
    # A workspace is opened in a worker thread and then handed to the interface; it is never shared.
    connection = sqlite3.connect(
        address, uri=True, isolation_level=None, timeout=_SECONDS_TO_WAIT_FOR_A_LOCK, check_same_thread=False
    )
    try:
        # The default rollback journal keeps a workspace in one file; EXTRA makes a commit outlast a power cut.
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA fullfsync = ON")  # macOS needs this for it too
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def address_of(path: PurePath) -> str:
    """The URI of an existing file. SQLite refuses a host in it, so a Windows share's server goes into the path."""
    uri = path.as_uri()
    return (uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)) + "?mode=rw"


def verify(connection: sqlite3.Connection, path: Path) -> None:
    """Refuse, without changing it, a file that is foreign, newer or damaged."""
    if pragma(connection, "application_id") != APPLICATION_ID:
        raise DamagedError(f"{path} is not a KWSP workspace. It was left as it is.")
    version = pragma(connection, "user_version")
    if version > len(MIGRATIONS):
        raise StoreError(
            f"{path} was written by a newer KWSP (workspace version {version}; this one reads up to "
            f"{len(MIGRATIONS)}). Update KWSP to open it. The file was left as it is."
        )
    if version < 1 or connection.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise _damaged(path)


def migrate(connection: sqlite3.Connection) -> None:
    """Bring the schema up to date, all at once or not at all."""
    if pragma(connection, "user_version") == len(MIGRATIONS):
        return
    with transaction(connection):
        for step in MIGRATIONS[pragma(connection, "user_version") :]:
            for statement in step:
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def try_writing(connection: sqlite3.Connection) -> None:
    """Raise what a write would raise, and change nothing. Permission bits alone do not tell."""
    connection.execute("BEGIN IMMEDIATE")
    try:
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    finally:
        connection.rollback()


def pragma(connection: sqlite3.Connection, name: str) -> int:
    return connection.execute(f"PRAGMA {name}").fetchone()[0]


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    connection.execute("BEGIN IMMEDIATE")
    try:
        yield
        connection.commit()
    finally:
        connection.rollback()


@contextmanager
def explained(path: Path | None) -> Iterator[None]:
    """Turn the failures of SQLite and of the file system into messages that name the file and the cause."""
    try:
        yield
    except sqlite3.Error as error:
        raise _explanation(error, path) from error
    except UnicodeDecodeError as error:  # SQLite's own message quotes the damaged bytes
        raise _damaged(path) from error
    except PermissionError as error:
        raise _read_only(path) from error
    except OSError as error:
        raise StoreError(f"{path}: {error.strerror or error}.") from error


@contextmanager
def decoding(path: Path | None) -> Iterator[None]:
    """Stored content that cannot be decoded means a damaged file."""
    try:
        with explained(path):
            yield
    except (ValueError, TypeError, LookupError, zlib.error) as error:
        raise _damaged(path) from error


def _explanation(error: sqlite3.Error, path: Path | None) -> StoreError:
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
    if code == sqlite3.SQLITE_FULL:
        return StoreError(f"{path} cannot be written: the disk is full.")
    if code == sqlite3.SQLITE_IOERR:
        return StoreError(f"{path}: the disk reported an error. It may be full, over its quota or disconnected.")
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM, sqlite3.SQLITE_CANTOPEN):
        return _read_only(path)
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        return InUseError(f"{path} is locked by another program.")
    return _damaged(path)


def _read_only(path: Path | None) -> ReadOnlyError:
    return ReadOnlyError(f"{path} cannot be written: the file or its folder is read-only, or has been moved.")


def _damaged(path: Path | None) -> DamagedError:
    return DamagedError(f"{path} is damaged, or is not a KWSP workspace. It was left as it is.")
