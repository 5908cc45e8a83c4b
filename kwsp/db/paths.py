"""Paths as people type them."""

import os
from pathlib import Path


def expanded(path: str | Path) -> Path:
    """With `~` as the home folder. Unlike Path.expanduser, it lets a name such as Excel's `~$orders.xlsx` be."""
    return Path(os.path.expanduser(path))


def same_file(one: str | Path, other: str | Path) -> bool:
    """Whether two paths lead to one file, which need not exist yet."""
    try:
        return os.path.samefile(expanded(one), expanded(other))
    except OSError:
        return os.path.realpath(expanded(one)) == os.path.realpath(expanded(other))
