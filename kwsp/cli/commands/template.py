"""`kwsp template`: write a workbook to fill in."""

import os
from pathlib import Path
from typing import Annotated

from typer import Option

from kwsp.cli.console import print_lines
from kwsp.db.paths import expanded
from kwsp.errors import InputError


def command(
    out: Annotated[
        Path, Option("--out", metavar="X.xlsx|FOLDER", help="A new workbook, or a new folder for CSV files.")
    ] = Path("template.xlsx"),
) -> None:
    """Write a workbook to fill in: a small project, and a guide to every column."""
    from kwsp.db.sheets.template import write_template

    out = expanded(out)
    # It may have been filled in since.
    if os.path.exists(out) and not (out.is_dir() and not os.listdir(out)):
        raise InputError(f"{out} exists already. Give another name with --out.")
    write_template(out)
    print_lines(f"Wrote {out}. Fill it in, then run: kwsp simulate {out}")
