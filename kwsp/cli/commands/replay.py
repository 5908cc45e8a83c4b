"""`kwsp replay`: a paper's experiment, with our figures beside the published ones."""

import json
from importlib import import_module
from typing import Annotated

from rich.text import Text
from typer import Argument, Option

from kwsp.cli.console import console, watching
from kwsp.cli.options import Json
from kwsp.errors import InputError, known

_EXPERIMENTS = ("chemical", "chemical-1", "chemical-2", "polystyrene", "evol", "shears")
Example = Annotated[str, Argument(metavar="[EXAMPLE]", help=f"One of: {', '.join(_EXPERIMENTS)}.")]
Quick = Annotated[bool, Option("--quick", help="polystyrene: the paper's tables only, without the two long searches.")]


def command(example: Example = "chemical", quick: Quick = False, as_json: Json = False) -> None:
    """Repeat a paper's experiment and show our figures beside the published ones."""
    from kwsp.report.tuning.text import line, plain_table

    known("experiment", example, _EXPERIMENTS, f" Choose from: {', '.join(_EXPERIMENTS)}.")
    if quick and example != "polystyrene":
        raise InputError("--quick belongs to the polystyrene replay. The others take only seconds.")
    module = import_module(f"kwsp.papers.{example.partition('-')[0]}")
    with watching() as monitor:
        if example.startswith("chemical"):
            tables = [module.replay(table, monitor) for table in module.TABLES if table.example.startswith(example)]
        else:
            tables = [module.replay(monitor, many=0) if quick else module.replay(monitor)]
    if as_json:
        # The note that several tables share comes once, after them all.
        members = [member for table in tables for member in table.document.items()]
        print(json.dumps(dict(member for at, member in enumerate(members) if member not in members[at + 1 :])))
        return
    for table in tables:
        words = list(filter(table.has_words, range(len(table.headings))))
        rows = [[*map(Text, row.cells)] for row in table.rows]
        console().print(line(table.title, "bold"), plain_table(table.headings, rows, words=words), "", sep="\n")
    notes = [note for table in tables for note in table.notes]
    console().print(*(line(note) for at, note in enumerate(notes) if note not in notes[at + 1 :]), sep="\n")
