"""Paths as people type them, and writing to one so that its file is whole or untouched, whatever happens."""

import os
import secrets
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from kwsp.errors import InputError


def expanded(path: str | Path) -> Path:
    """With `~` as the home folder. Unlike Path.expanduser, it lets a name such as Excel's `~$orders.xlsx` be."""
    return Path(os.path.expanduser(path))


def same_file(one: str | Path, other: str | Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(expanded(one), expanded(other))
    except OSError:
        return os.path.realpath(expanded(one)) == os.path.realpath(expanded(other))


def write_atomically(path: str | Path, data: bytes | str) -> None:
    """Write beside the file, then rename. Text is written as UTF-8. Links and access are kept."""
    content = data.encode("utf-8", "backslashreplace") if isinstance(data, str) else data
    try:
        target = expanded(path)
        if target.exists() and not target.is_file():
            # A device or a pipe, such as /dev/stdout, must not be replaced; a folder fails here.
            target.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(target)), content)
    except FileNotFoundError:
        raise InputError(f"{path}: cannot be written, because its folder does not exist.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {getattr(error, 'strerror', None) or error}.") from None


def check_writable(path: str | Path) -> None:
    """Better to learn of a mistyped folder before a long search than after it."""
    target = Path(os.path.realpath(expanded(path)))
    if os.path.isdir(target):
        raise InputError(f"{path}: this is a folder. Give the name of a file.")
    if os.path.exists(expanded(path)) and not os.path.isfile(target):
        return
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: cannot be written, because there is no folder {expanded(path).parent}.")
    if not os.access(target.parent, os.W_OK) or (os.path.exists(target) and not os.access(target, os.W_OK)):
        raise InputError(f"{path}: cannot be written: the file or its folder is read-only.")


def copy_access(old: Path, new: Path) -> None:
    """Give a file that is yet to be filled the owner, group and permissions of the one that it will replace.

    Only an administrator may give a file away, so for others the group alone may be kept.
    """
    if not old.exists():
        return
    status = old.stat()
    for owner, group in [(-1, status.st_gid), (status.st_uid, -1)] if hasattr(os, "chown") else []:
        with suppress(OSError):
            os.chown(new, owner, group)
    # This also copies access lists. A network drive may allow none of it.
    with suppress(PermissionError):
        shutil.copystat(old, new)


def _flush_to_disk(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the drive's cache. Some file systems lack this stronger call.
        with suppress(OSError):
            fcntl.fcntl(file.fileno(), fcntl.F_FULLFSYNC)


def write_draft(draft: Path, target: Path, content: bytes) -> None:
    """Write a new file that is ready to be renamed to `target`."""
    with open(draft, "xb") as file:
        copy_access(target, draft)
        file.write(content)
        _flush_to_disk(file)


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    draft = target.with_name(f".kwsp-{secrets.token_hex(6)}.tmp")
    try:
        write_draft(draft, target, content)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
