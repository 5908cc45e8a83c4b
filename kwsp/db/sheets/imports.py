"""What the imports of orders and of routings share: choosing the sheet and the columns, and describing the result."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from kwsp.db.sheets.choices import SheetChoices
from kwsp.db.sheets.grid import Grid, Source, is_blank
from kwsp.db.sheets.headings import Header, Picks
from kwsp.db.sheets.layout import SheetColumn, SheetLayout, squeezed, table_called
from kwsp.db.sheets.problems import SheetError, SheetProblem
from kwsp.errors import InputError, suggestion
from kwsp.model.project import Project

ADVICE = "Say which column it is with --column {title}=HEADING."


class RecordChange(NamedTuple):
    """The fields of an order or an operation before and after an import. None on the side where it does not exist."""

    before: Mapping[str, Any] | None
    after: Mapping[str, Any] | None

    @property
    def values(self) -> Mapping[str, Any]:
        return self.after or self.before or {}

    @property
    def kind(self) -> str:
        if self.before is None or self.after is None:
            return "added" if self.after else "removed"
        return "unchanged" if self.before == self.after else "changed"


@dataclass(frozen=True)
class SheetImport:
    """What an import would do. `changes` has the sheet's records in its order, and then those that are removed."""

    importer: "Importer"
    project: Project
    changes: list[RecordChange]
    total: int  # of the project's records afterwards
    columns: list[SheetColumn]  # the records' fields that the sheet gives
    place: str
    header: Header
    notes: list[str]
    ignored: list[str] = field(default_factory=list)  # notes on the sheets and columns that were not read


@dataclass(frozen=True)
class Importer:
    """One kind of import."""

    subject: str  # what the sheet holds
    noun: str  # what its rows become
    table: SheetLayout
    find_header: Callable[[Grid, bool, Picks], Header]
    read: Callable[[Grid, Project, bool, Picks, SheetChoices], SheetImport]

    def column_picks(self, texts: Iterable[str]) -> dict[str, str | None]:
        """Read the likes of `due=Ship date`."""
        picks = {}
        for text in texts:
            name, equals, heading = text.partition("=")
            column = self.table.column(name)
            if column is None or not equals:
                titles = [each.title for each in self.table.columns]
                hint = suggestion(name, titles) if equals else ""
                raise InputError(f'--column "{text}": write FIELD=HEADING, with one of {", ".join(titles)}.{hint}')
            picks[column.field] = heading.strip() or None
        return picks

    def sheet_among(self, sources: list[Source], path: Path, picks: Picks) -> Source:
        """The sheet that was picked, else the one with the table's name, else the only one that has the columns."""
        names = ", ".join(source.name for source in sources) or "none"
        if picks.sheet is not None:
            named = [source for source in sources if source.name == picks.sheet]
            named = named or [source for source in sources if squeezed(source.name) == squeezed(picks.sheet)]
            if not named:
                raise InputError(f'{path}: there is no sheet "{picks.sheet}". The sheets are: {names}.')
            return named[0]
        visible = [source for source in sources if not source.hidden] or sources
        called = [each for each in visible if (table := table_called(each.name)) and table.name == self.table.name]
        fitting = visible if len(visible) == 1 else called or [each for each in visible if self._fits(each, picks)]
        if len(fitting) != 1:
            raise InputError(f"{path}: say with --sheet which sheet has the {self.subject}. The sheets are: {names}.")
        return fitting[0]

    def _fits(self, source: Source, picks: Picks) -> bool:
        fields = self.find_header(source.read(), True, picks).fields
        return not fields.keys().isdisjoint(("name", "sequence")) and len(fields) > 1


def refuse_if_empty(grid: Grid) -> None:
    if all(is_blank(cell) for row in grid.rows for cell in row):
        raise SheetError([SheetProblem(grid.place, "it is empty.")])
