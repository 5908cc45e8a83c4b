"""The flags that settle what a spreadsheet leaves open."""

from typing import Annotated

from typer import Option

from kwsp.db.sheets.choices import DateOrder, DecimalMark, RoundingWay

Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="The text files' encoding, such as cp1250 or cp1252.")
]
Dates = Annotated[DateOrder | None, Option("--dates", help="Whether 03/04/2027 has the day or the month first.")]
Decimal = Annotated[DecimalMark | None, Option("--decimal", help="The decimal mark, which settles 1,234 and 1.234.")]
Rounding = Annotated[RoundingWay | None, Option("--round", help="How to round times that are not whole units.")]
