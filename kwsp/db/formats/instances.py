"""The instances in a benchmark file, which may be a collection such as the OR-Library's or Taillard's."""

import re
from collections.abc import Sequence
from pathlib import Path

from kwsp.db.formats.numbered_lines import Instance, NumberedLine, content_lines
from kwsp.errors import InputError, suggestion

_NAMED = re.compile(r"""["\s]*instance[\s,;"]+([^\s,;"]+)[\s,;"]*""", re.IGNORECASE)
_TAILLARD_HEADING = re.compile(r"\W*(?:nb|number)\W+of\W+jobs\W+(?:nb|number)\W+of\W+machines", re.IGNORECASE)
_END = re.compile(r"\W*(?:EOF|END\W+OF\W+DATA)\W*", re.IGNORECASE)
_NAMES_SHOWN = 100


class OpenChoiceError(InputError):
    """The error for a file that leaves a choice to the user. `field` names it in SheetChoices."""

    def __init__(self, question: str, flag: str, field: str, options: Sequence[str]) -> None:
        super().__init__(f"{question} Say which is meant with {flag}.")
        self.question, self.field, self.options = question, field, list(options)


def instances_in(text: str, source: Path, stem: str) -> list[Instance]:
    """A file of one instance is called as the file is. In a collection, those without a name have their number."""
    lines = [line for line in content_lines(text, source) if line.has_numbers or not _END.fullmatch(line.text)]
    starts = [at for at, line in enumerate(lines) if _NAMED.fullmatch(line.text)]
    starts = starts or [at for at, line in enumerate(lines) if _TAILLARD_HEADING.match(line.text)] or [0]
    parts = [lines[begin:end] for begin, end in zip(starts, [*starts[1:], None], strict=True)]
    if not any(line.has_numbers for line in lines):
        cause = "no line gives the numbers of jobs and machines" if text.strip() else "the file is empty"
        raise InputError(f"{source}: {cause}.")
    if not _NAMED.fullmatch(lines[starts[0]].text) and any(line.has_numbers for line in lines[: starts[0]]):
        parts.insert(0, lines[: starts[0]])
    found = [_instance(part, stem if len(parts) == 1 else f"{stem}-{at}") for at, part in enumerate(parts, 1)]
    return [*found[:-1], found[-1]._replace(is_unended=text.rstrip(" \t").endswith(lines[-1].text))]


def chosen_index(names: list[str], wanted: str | None, source: object) -> int:
    """Where the instance with this name or number stands. Without a choice, the file must hold just one."""
    listed = ", ".join(f"{at} {name}" for at, name in enumerate(names[:_NAMES_SHOWN], 1))
    listed += f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    if wanted is None:
        if len(names) > 1:
            question = f"{source} holds {len(names):,} instances: {listed}."
            raise OpenChoiceError(question, "--instance NAME or NUMBER", "instance", names)
        return 0
    alike = [at for at, name in enumerate(names) if name == wanted]
    alike = alike or [at for at, name in enumerate(names) if name.casefold() == wanted.casefold()]
    if len(alike) > 1:
        raise InputError(f'{source}: several instances are called "{wanted}". Give a number: {listed}.')
    if alike:
        return alike[0]
    if re.fullmatch("[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    held = f"It holds {listed}." if len(names) > 1 else "It holds only instance 1."
    raise InputError(f'{source}: there is no instance "{wanted}".{suggestion(wanted, names)} {held}')


def _instance(lines: list[NumberedLine], otherwise_called: str) -> Instance:
    named = _NAMED.fullmatch(lines[0].text)
    for at, line in enumerate(lines):
        if line.has_numbers:
            return Instance(named[1] if named else otherwise_called, line, lines[at + 1 :])
    raise lines[0].refusal("no numbers follow; the file may be cut off.")
