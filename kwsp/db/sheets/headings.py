"""Finding a table's header row among title rows, and which column holds which field."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from typing import Any

from kwsp.db.sheets.grid import Grid, cell_at, column_index, is_blank
from kwsp.db.sheets.heading_words import Heading, candidates, read_heading
from kwsp.db.sheets.layout import SheetColumn, SheetLayout, folded, squeezed
from kwsp.db.sheets.problems import SheetProblem
from kwsp.db.sheets.texts import tidy
from kwsp.db.sheets.units import as_unit
from kwsp.errors import suggestion
from kwsp.model.declaration import DURATIONS
from kwsp.model.faults import shortened

ROWS_SEARCHED = 50

_LONGEST_HEADING = 100
_WIDEST_HEADER = 1000
_UNITS = {"unit", "un", "uom", "einheit", "eh", "jednostka", "jm"}
_TIME_UNITS = {"timeunit", "timeuom", "unitoftime", "zeiteinheit", "jednostkaczasu"}
# Without these, orders would quietly be for one item and have no due date.
_LOOKED_FOR_IN_LONGER_HEADINGS = ("quantity", "due")


@dataclass(frozen=True)
class Picks:
    """The sheet, header row and columns that the user has picked.

    A column is given as a heading, a letter or an index. None leaves the field out.
    """

    sheet: str | None = None
    header_row: int | None = None  # from 1; 0 where there is no header
    columns: Mapping[str, str | int | None] = field(default_factory=dict)


NO_PICKS = Picks()


@dataclass
class Header:
    """A sheet's header row, and the heading under which each field was found."""

    row: int
    headings: list[Heading]
    fields: dict[str, Heading] = field(default_factory=dict)
    problems: list[SheetProblem] = field(default_factory=list)
    units: dict[str, Heading] = field(default_factory=dict)  # by field, the column that gives each row's unit

    @property
    def has_lines(self) -> bool:
        """Whether a record takes several rows, of which only the first has the record's own cells."""
        return any(heading.of_line for heading in self.fields.values())

    @property
    def unused(self) -> list[Heading]:
        used = {heading.position for heading in (*self.fields.values(), *self.units.values())}
        return [heading for heading in self.headings if heading.text and heading.position not in used]


def known_headings(cells: list[Any], table: SheetLayout, picks: Picks = NO_PICKS) -> int:
    """How many different columns of the table a row names."""
    named = {squeezed(pick) for pick in picks.columns.values() if isinstance(pick, str)}
    headings = _headings(cells, table)
    matches = filter(None, (candidates(heading, table) for heading in headings))
    found = {min(each, key=lambda match: match[0])[1].field for each in matches}
    return len(found) + len(named & {squeezed(heading.text) for heading in headings if heading.text})


def find_header(grid: Grid, table: SheetLayout, picks: Picks = NO_PICKS, advice: str = "") -> Header:
    """`advice` says how to name a column, with {title} for the field, where the caller offers a way."""
    row, recognised = (picks.header_row, True) if picks.header_row is not None else _header_row(grid, table, picks)
    cells = grid.rows[row - 1] if 0 < row <= len(grid.rows) else []
    width = max(map(len, grid.rows[row : row + ROWS_SEARCHED]), default=0)
    header = Header(row, _headings([*cells, *[""] * (width - len(cells))], table))
    causes = [*_take_picks(header, picks), *_take_recognised(header, table, picks, advice)]
    _take_units(header, grid, table)
    causes += _misses(header, table, picks, advice)
    if not causes and not recognised:
        causes.append("no row looks like a header. Give its number with --header-row, or 0 if there is none.")
    header.problems = [SheetProblem(grid.place, cause, row or None) for cause in causes]
    return header


def _headings(cells: list[Any], table: SheetLayout) -> list[Heading]:
    texts = [" ".join(tidy(cell).split()) if isinstance(cell, str) else "" for cell in cells[:_WIDEST_HEADER]]
    return [read_heading(position, text[:_LONGEST_HEADING], table) for position, text in enumerate(texts)]


def _header_row(grid: Grid, table: SheetLayout, picks: Picks) -> tuple[int, bool]:
    """The first row with the most known headings; failing any, the first of the fullest rows."""
    filled = ((number, cells) for number, cells in enumerate(grid.rows, 1) if not all(map(is_blank, cells)))
    rows = dict(islice(filled, ROWS_SEARCHED))
    scores = {number: known_headings(cells, table, picks) for number, cells in rows.items()}
    if any(scores.values()):
        return max(scores, key=scores.__getitem__), True
    return max(rows, key=lambda number: sum(not is_blank(cell) for cell in rows[number]), default=0), False


def _take_picks(header: Header, picks: Picks) -> Iterator[str]:
    for name, pick in picks.columns.items():
        if isinstance(pick, str):
            titled = [each for each in header.headings if each.text and squeezed(each.text) == squeezed(pick)]
            if len(titled) > 1:
                yield f"columns {' and '.join(each.label for each in titled)} have one heading. Give a letter instead."
            lettered = column_index(pick.upper()) if re.fullmatch("[A-Za-z]{1,2}", pick) else -1
            position = titled[0].position if titled else lettered
        elif pick is None:
            continue
        else:
            position = pick
        if 0 <= position < len(header.headings):
            header.fields[name] = header.headings[position]
        else:
            yield f'there is no column "{pick}".{suggestion(str(pick), (each.text for each in header.headings))}'


def _take_recognised(header: Header, table: SheetLayout, picks: Picks, advice: str) -> Iterator[str]:
    """The clearest matches are made first, so a heading that two columns could take goes to the one still lacking."""
    matches = [(rank, column, each) for each in header.unused for rank, column in candidates(each, table)]
    for rank, column, heading in sorted(matches, key=lambda match: match[0]):
        if column.field in header.fields or column.field in picks.columns or heading in header.fields.values():
            continue
        header.fields[column.field] = heading
        rivals = [each for each in header.unused if (rank, column, each) in matches]
        if rivals and column.since == 1:
            way = advice.format(title=column.title) or "Rename the others."
            labels = " and ".join(each.label for each in (heading, *rivals))
            yield f'columns {labels} could each be "{column.title}". {way}'


def _take_units(header: Header, grid: Grid, table: SheetLayout) -> None:
    """A column of units serves the times that name it, those just before it, or with a clear heading, all."""
    rows = grid.rows[header.row : header.row + ROWS_SEARCHED]

    def holds_units(heading: Heading) -> bool:
        cells = (cell_at(rows, (row, heading.position)) for row in range(len(rows)))
        return any(isinstance(cell, str) and as_unit(cell) for cell in cells)

    unused = header.unused
    for column in table.columns:
        if column.kind in DURATIONS and (own := header.fields.get(column.field)):
            fitting = [each for each in unused if own.unit_field and each.unit_field == f"={own.unit_field}"]
            fitting += [x for x in unused if x.position == own.position + 1 and x.words.endswith(tuple(_UNITS))]
            fitting += [each for each in unused if each.words in _TIME_UNITS]
            if not own.remark.partition("/")[0] and (found := next(filter(holds_units, fitting), None)):
                header.units[column.field] = found
    # One column "unit" after several times serves them all.
    if len(shared := set(header.units.values())) == 1 and (only := shared.pop()).words in _UNITS:
        times = (each.field for each in table.columns if each.kind in DURATIONS and each.field in header.fields)
        header.units |= {name: only for name in times if not header.fields[name].remark}


def _misses(header: Header, table: SheetLayout, picks: Picks, advice: str) -> Iterator[str]:
    """A column that is required and absent, and a misspelt heading, which would else be ignored without a word."""
    for column in table.columns:
        if column.field in header.fields or picks.columns.get(column.field) is not None:
            continue
        near = [each for each in header.unused if column.field not in picks.columns and _resembles(each, column)]
        way = advice.format(title=column.title)
        if near:
            way = f"{way} If none is, give --column {column.title}=" if way else "Rename it either way."
            yield f'column {near[0].label} may be meant as "{column.title}". {way}'
        elif column.required:
            there = ", ".join(shortened(each.text) for each in header.headings[:30] if each.text) or "none"
            yield f'there is no column "{column.title}". The headings are: {there}. {way}'.strip()


def _resembles(heading: Heading, column: SheetColumn) -> bool:
    if column.since > 1:
        return False  # a file of version 1 may have such a column of its own, and must still open
    words = folded(heading.text)
    clear = [spelling for spelling, rank in column.spellings.items() if rank < 2]
    if column.field in _LOOKED_FOR_IN_LONGER_HEADINGS and any(f" {each} " in f" {words} " for each in clear):
        return True
    bare = words.removesuffix(folded(heading.remark)).strip()
    if bare in clear:
        return False  # a known word with another meaning, such as a weight in kg
    return bool(get_close_matches(bare, [each for each in clear if each[0] == bare[:1]], cutoff=0.8))
