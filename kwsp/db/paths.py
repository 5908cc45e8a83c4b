"""Paths as people type them, and writing to one so that its file is whole or untouched, whatever happens."""

import os
import secrets
import shutil
from pathlib import Path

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
    """Write beside the file, then rename. Text is written as UTF-8. Links and permissions are kept."""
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


def _replace(target: Path, content: bytes) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    draft = target.with_name(f".kwsp-{secrets.token_hex(6)}.tmp")
    try:
        with open(draft, "xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
