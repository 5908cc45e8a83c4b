"""Importing one sheet of a file, and the mappings of columns that a workspace remembers for the next export."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from kwsp.db.paths import expanded
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.db.sheets.grid import Grid, is_blank
from kwsp.db.sheets.headings import NO_PICKS, ROWS_SEARCHED, Header, Picks
from kwsp.db.sheets.imports import Importer, SheetImport
from kwsp.db.sheets.layout import squeezed
from kwsp.db.sheets.sources import ignored_sheets, sheets_in
from kwsp.model.bulk import collector_paused
from kwsp.model.project import Project

# The document in which a workspace keeps them.
MAPPINGS_KEY = "column mappings"

_MAPPINGS_KEPT = 10
_CHOICES_KEPT = ("dates", "decimal", "rounding", "top_priority")


@dataclass
class ImportAttempt:
    """One import of a file. After `run`, even one that failed, it tells what was found and what was remembered."""

    importer: Importer
    path: Path
    replacing: bool = False
    picks: Picks = NO_PICKS
    choices: SheetChoices = NO_CHOICES
    mappings: Mapping[str, Any] | None = None
    sheets: list[str] = field(default_factory=list)
    header: Header | None = None

    def run(self, project: Project) -> SheetImport:
        with collector_paused():
            sources = sheets_in(expanded(self.path), self.choices.encoding, self.importer.table)
            self.sheets = [source.name for source in sources]
            if self.picks.sheet is None and len(sources) > 1:
                kept = (each["sheet"] for each in self._kept() if each["sheet"] in self.sheets)
                self.picks = replace(self.picks, sheet=next(kept, None))
            source = self.importer.sheet_among(sources, self.path, self.picks)
            grid = source.read()
            notes = self._recall(grid)
            self.header = self.importer.find_header(grid, self.replacing, self.picks)
            result = self.importer.read(grid, project, self.replacing, self.picks, self.choices)
        others = ignored_sheets([each for each in sources if each is not source])
        return replace(result, notes=result.notes + notes, ignored=others + result.ignored)

    def remembered(self) -> dict[str, Any] | None:
        """The mappings with this import's in front. None if it needed no choices."""
        choices = {name: value for name in _CHOICES_KEPT if (value := getattr(self.choices, name))}
        if self.header is None or not self.header.row or not (self.picks.columns or self.picks.sheet or choices):
            return None
        fields, texts = self.header.fields, [each.text for each in self.header.headings if each.text]
        columns = {name: fields[name].text if name in fields else None for name in self.picks.columns}
        # A column is remembered by its heading, which outlasts a change of places, if that is its own.
        columns = {name: text for name, text in columns.items() if text is None or texts.count(text) == 1}
        mapping = {"headings": texts, "sheet": self.picks.sheet, "columns": columns, "choices": choices}
        older = [each for each in self._kept() if each["headings"] != texts]
        return {**(self.mappings or {}), self.importer.subject: [mapping, *older][:_MAPPINGS_KEPT]}

    def _kept(self) -> list[dict[str, Any]]:
        return (self.mappings or {}).get(self.importer.subject, [])

    def _recall(self, grid: Grid) -> list[str]:
        """Take the newest mapping that fits the sheet. What is chosen now wins over it."""
        filled = islice((row for row in grid.rows if not all(map(is_blank, row))), ROWS_SEARCHED if self._kept() else 0)
        rows = [{squeezed(cell) for cell in row if isinstance(cell, str)} for row in filled]
        for mapping in self._kept():
            if any(_fits(mapping, row) for row in rows):
                taken = {squeezed(str(pick)) for pick in self.picks.columns.values()}
                columns = {
                    name: text for name, text in mapping["columns"].items() if not text or squeezed(text) not in taken
                }
                self.picks = replace(self.picks, columns=columns | dict(self.picks.columns))
                open_choices = {name: x for name, x in mapping["choices"].items() if not getattr(self.choices, name)}
                self.choices = replace(self.choices, **open_choices)
                return ["Columns and options were taken as at the last import of such a sheet."]
        return []


def _fits(mapping: Mapping[str, Any], row: set[str]) -> bool:
    """The row has every picked heading, and most of the others."""
    picked = {squeezed(text) for text in mapping["columns"].values() if text}
    headings = set(map(squeezed, mapping["headings"]))
    return picked <= row and 4 * len(headings & row) >= 3 * len(headings)
