"""The errors that users see, shown alike in a dialog and on the command line."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class KwspError(Exception):
    """A failure whose message names its place and its cause. Messages are plain text, never markup."""

    title = "Error"
    exit_status = 2

    @property
    def message(self) -> str:
        return str(self)


class InputError(KwspError):
    """A file, a value or a flag that cannot be used."""

    title = "Bad input"


class InfeasibleError(KwspError):
    """No feasible schedule or plan was found."""

    title = "Not feasible"
    exit_status = 1


def system_failure(error: OSError) -> str:
    """What the operating system has refused, in words."""
    return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."


def suggestion(name: str, names: Iterable[str]) -> str:
    """Return ' Did you mean "x"?' for a near miss, and nothing otherwise."""
    by_folded_name = {candidate.casefold(): candidate for candidate in names}
    close = get_close_matches(name.casefold(), by_folded_name, n=1)
    return f' Did you mean "{by_folded_name[close[0]]}"?' if close else ""


def known(kind: str, name: str, names: Collection[str], advice: str = "") -> str:
    """The name, if it is among `names`. The refusal suggests a near miss, or else gives the advice."""
    if name not in names:
        raise InputError(f'There is no {kind} "{name}".{suggestion(name, names) or advice}')
    return name
