"""Reading a spreadsheet for a preview, and the forms in which the user says how to read it."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.db.sheets.headings import NO_PICKS, Header, Picks
from kwsp.db.sheets.importing import ImportAttempt
from kwsp.db.sheets.imports import Importer, SheetImport
from kwsp.db.sheets.project_reader import WHERE_TO_CHOOSE, read_project
from kwsp.db.sheets.routings import ROUTINGS_IMPORT
from kwsp.errors import InputError
from kwsp.model.project import Project
from kwsp.model.validation import faults
from kwsp.report import sheet_import
from kwsp.report.unused_data import unused_data
from kwsp.screens.widgets.fields import ChoiceField, Field, WholeField

_AUTOMATIC = ("automatic", None)
_ENCODINGS = [("UTF-8", "utf-8"), ("Windows-1250", "cp1250"), ("Windows-1252", "cp1252"), ("ISO 8859-2", "iso8859-2")]
# The messages name the commands' flags. Here, dialogs stand for them.
_FLAGS_IN_WORDS = [
    (re.escape(WHERE_TO_CHOOSE), ""),
    (r" If none is, give --column \S+", ""),
    (r"with --column [^.]*", "under Columns (c)"),
    (r"with --(?:dates|decimal) [^.]*", "under Options (p)"),
    (r"add --column line[^.]*", "pick their numbers under Columns (c)"),
    (r"use --top-priority \w+", "say so under Options (p)"),
    (r"use --round [^.]*", "round it under Options (p)"),
    (r"with --(?:encoding|sheet|header-row)", "under Options (p)"),
]


@dataclass(frozen=True)
class ImportRequest:
    """The file to read, and all that the user has said about how to read it. Without an importer, it is a project."""

    path: Path
    importer: Importer | None = None
    replacing: bool = False
    picks: Picks = NO_PICKS
    choices: SheetChoices = NO_CHOICES


@dataclass
class ImportPreview:
    """The result of reading. `project` is what the import would make of `base`, or None with a `complaint`."""

    request: ImportRequest
    base: Project
    project: Project | None = None
    result: SheetImport | None = None
    complaint: str = ""
    notes: list[str] = field(default_factory=list)
    header: Header | None = None
    sheets: list[str] = field(default_factory=list)
    mappings: dict[str, Any] | None = None  # to remember, once the import is applied


def read(request: ImportRequest, base: Project, mappings: dict[str, Any] | None) -> ImportPreview:
    reading = ImportPreview(request, base)
    try:
        if request.importer is None:
            reading.project = read_project(request.path, request.choices, reading.notes)
        else:
            attempt = ImportAttempt(request.importer, request.path, request.replacing, request.picks, request.choices)
            attempt.mappings = mappings
            _import(attempt, reading)
    except InputError as error:
        reading.complaint = _for_the_card(error.message, request.path)
    reading.notes += unused_data(reading.project) if reading.project and not faults(reading.project) else []
    reading.notes = [_for_the_card(note, request.path) for note in reading.notes]
    return reading


def _import(attempt: ImportAttempt, reading: ImportPreview) -> None:
    try:
        result = reading.result = attempt.run(reading.base)
    finally:
        reading.header, reading.sheets = attempt.header, attempt.sheets
        reading.request = replace(reading.request, picks=attempt.picks, choices=attempt.choices)
    reading.project, reading.mappings = result.project, attempt.remembered()
    reading.notes = [*sheet_import.columns_taken(result), *sheet_import.notes(result)]


def _for_the_card(message: str, path: Path) -> str:
    return _without_flags(message).replace(str(path), path.name)


def _without_flags(message: str) -> str:
    for pattern, words in _FLAGS_IN_WORDS:
        message = re.sub(pattern, words, message)
    return message


def column_form(header: Header, importer: Importer) -> tuple[list[Field], dict[str, Any]]:
    options = [("none", None), *((heading.label, heading.position) for heading in header.headings)]
    fields: list[Field] = [
        ChoiceField(column.field, column.title.capitalize(), options, help=column.meaning)
        for column in importer.table.columns
    ]
    return fields, {name: heading.position for name, heading in header.fields.items()}


def with_columns(request: ImportRequest, columns: dict[str, Any]) -> ImportRequest:
    return replace(request, picks=replace(request.picks, columns=columns))


def option_form(reading: ImportPreview) -> tuple[list[Field], dict[str, Any]]:
    request = reading.request
    fields: list[Field] = [
        ChoiceField("dates", "03/04/2027 is", [_AUTOMATIC, ("3 April", "dmy"), ("March 4", "mdy")]),
        ChoiceField("decimal", "Decimal mark", [_AUTOMATIC, ("comma: 1.234,5", "comma"), ("point: 1,234.5", "point")]),
        ChoiceField("rounding", "Round times", [("never", None), ("up", "up"), ("to the nearest unit", "nearest")]),
        ChoiceField("encoding", "Encoding of CSV", [_AUTOMATIC, *_ENCODINGS]),
    ]
    if request.importer is not ROUTINGS_IMPORT:
        ends = [("highest number", "highest"), ("lowest number: 1 is the top", "lowest")]
        fields.append(ChoiceField("top_priority", "Top priority", [_AUTOMATIC, *ends]))
    if request.importer is not None:
        fields += [
            ChoiceField("sheet", "Sheet", [_AUTOMATIC, *((name, name) for name in reading.sheets)]),
            WholeField("header_row", "Header row (0: none)", optional=True, placeholder="automatic", minimum=0),
        ]
    return fields, {**vars(request.choices), "sheet": request.picks.sheet, "header_row": request.picks.header_row}


def with_options(request: ImportRequest, values: dict[str, Any]) -> ImportRequest:
    """The request with these options. Changing the sheet drops the columns that were picked on the old one."""
    picks = replace(request.picks, header_row=values.get("header_row"))
    if values.get("sheet") != picks.sheet:
        is_left_over = picks.header_row == request.picks.header_row
        picks = Picks(values.get("sheet"), None if is_left_over else picks.header_row)
    choices = SheetChoices(
        values["encoding"], values["dates"], values["decimal"], values["rounding"], values.get("top_priority")
    )
    return replace(request, picks=picks, choices=choices)
