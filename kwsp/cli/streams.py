"""Standard output and error that do not fail a command when they lead to a pipe or a file."""

import io
import os
import sys
from typing import Any, TextIO

from kwsp.errors import InputError


class _Outlet(io.FileIO):
    """An output file that ignores a closed pipe, as after `head`, so that the command still finishes."""

    _failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._failed else super().write(data)
        except OSError as error:
            self._failed = True
            if isinstance(error, BrokenPipeError) or self.fileno() == sys.stderr.fileno():
                return len(data)
            raise InputError(f"standard output cannot be written: {error.strerror}.") from None


def prepare_streams(as_json: bool) -> None:
    """JSON is UTF-8 whatever the locale says."""
    sys.stdout = _forgiving(sys.stdout, "utf-8" if as_json else None)
    sys.stderr = _forgiving(sys.stderr, None)


def _forgiving(stream: TextIO | None, encoding: str | None) -> TextIO:
    if stream is None:
        return open(os.devnull, "w", encoding="utf-8")
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(encoding=encoding, errors="replace")
        return stream
    outlet = io.BufferedWriter(_Outlet(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(outlet, encoding or stream.encoding, "replace", line_buffering=stream.line_buffering)
