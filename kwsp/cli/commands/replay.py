"""`kwsp replay`: a paper's experiment, with our figures beside the published ones."""

import json
from importlib import import_module
from typing import Annotated

from rich.text import Text
from typer import Argument

from kwsp.cli.console import console, watching
from kwsp.cli.options import Json
from kwsp.errors import known

_EXPERIMENTS = ("chemical", "chemical-1", "chemical-2", "polystyrene", "evol", "shears")
Example = Annotated[str, Argument(metavar="[EXAMPLE]", help=f"One of: {', '.join(_EXPERIMENTS)}.")]


def command(example: Example = "chemical", as_json: Json = False) -> None:
    """Repeat a paper's experiment and show our figures beside the published ones."""
    from kwsp.report.tuning.text import line, plain_table

    known("experiment", example, _EXPERIMENTS, f" Choose from: {', '.join(_EXPERIMENTS)}.")
    module = import_module(f"kwsp.papers.{example.partition('-')[0]}")
    with watching() as monitor:
        if example.startswith("chemical"):
            tables = [module.replay(table, monitor) for table in module.TABLES if table.example.startswith(example)]
        else:
            tables = [module.replay(monitor)]
    if as_json:
        # The note that several tables share comes once, after them all.
        members = [member for table in tables for member in table.document.items()]
        print(json.dumps(dict(member for at, member in enumerate(members) if member not in members[at + 1 :])))
        return
    for table in tables:
        words = list(filter(table.has_words, range(len(table.headings))))
        rows = [[*map(Text, row.cells)] for row in table.rows]
        console().print(line(table.title, "bold"), plain_table(table.headings, rows, words=words), "", sep="\n")
    console().print(*dict.fromkeys(note for table in tables for note in table.notes), sep="\n")
