"""Compiles every kernel in a process of its own, so that nobody waits for the compiler after installing."""

import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module

_PACKAGES = ("sim", "localopt", "exact")


@cache
def compile_in_background() -> None:
    """Start that process, unless KWSP_BACKGROUND_COMPILE is 0. It outlives a short command, and ends by itself."""
    if os.environ.get("KWSP_BACKGROUND_COMPILE") == "0":
        return
    with suppress(OSError):
        # -P keeps files in the user's working folder from being imported in place of ours.
        subprocess.Popen(
            [sys.executable, "-P", "-m", "kwsp.warmup"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )


def _compile_all() -> None:
    from filelock import FileLock, Timeout

    from kwsp.jit.kernel import cache_folder

    with suppress(Timeout), FileLock(cache_folder() / "background.lock", timeout=0):
        for package in _PACKAGES:
            import_module(f"kwsp.{package}.warmup").warm_up()


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)
    _compile_all()
