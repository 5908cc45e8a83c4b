"""Rows pasted from a spreadsheet, read through the form of the table that takes them."""

import csv
import io
from typing import Any

from kwsp.db.sheets.layout import TABLES, squeezed
from kwsp.errors import InputError, suggestion
from kwsp.model.declaration import declared_fields
from kwsp.report.text import counted
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values
from kwsp.screens.widgets.fields import ChoiceField, Field, FieldError, SwitchField

# Each row is checked against the whole project, as if it had been typed.
MOST_ROWS = 300
_YES, _NO = {"yes", "y", "true", "1", "x", "tak", "ja"}, {"no", "n", "false", "0", "nie", "nein"}


def pasted_rows(text: str) -> list[list[str]]:
    """The cells of a text with tabs between them, as every spreadsheet copies it. Empty rows are left out."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    try:
        rows = list(csv.reader(io.StringIO(text), delimiter="\t", strict=True))
    except csv.Error:  # a stray quotation mark, which is then just a character
        rows = [row.split("\t") for row in text.split("\n")]
    return [[cell.strip() for cell in row] for row in rows if any(map(str.strip, row))]


def paste(kind: ItemKind, text: str, near: ItemRow | None = None) -> str:
    """Add the rows, or change the items with their names, all in one step or not at all. Gives what was done."""
    rows, blank = pasted_rows(text), kind.blank(near)
    if not rows:
        raise InputError("There is nothing to paste. Copy rows in a spreadsheet first.")
    fields = kind.fields(blank, None)
    keys = [_key_of(cell, fields, kind) for cell in rows[0]]
    has_headings = 2 * len(set(filter(None, keys))) > sum(map(bool, rows[0])) or len(set(filter(None, keys))) > 2
    ignored = [cell for cell, key in zip(rows[0], keys, strict=True) if cell and key is None] if has_headings else []
    columns = keys if has_headings else [field.key for field in fields]
    if twice := [key for key in columns if key and columns.count(key) > 1]:
        raise InputError(f"Two of the pasted columns stand for {twice[0]}. Leave one out.")
    if len(rows) - has_headings > MOST_ROWS:
        raise InputError(f"At most {MOST_ROWS} rows can be pasted at a time. Spreadsheets (D) imports any number.")
    labels = ", ".join(field.label.strip() for field in fields)
    advice = "" if has_headings else f"\n\nWithout a row of headings, the columns are taken as: {labels}."
    changed, named = 0, set()
    with kind.session.one_step(f"Paste {kind.NOUN} rows"):
        for number, row in enumerate(rows[has_headings:], 1 + has_headings):
            cells = {key: cell for key, cell in zip(columns, row, strict=False) if key and cell}
            try:
                if any(row[len(columns) :]):
                    raise InputError(f"It has more than {counted(len(columns), 'column')}.")
                if cells.get("name") in named:
                    raise FieldError("name", f'"{cells["name"]}" is in an earlier row too.')
                named |= {cells["name"]} if "name" in cells else set()
                changed += _take(kind, cells, near, ignored)
            except InputError as error:
                label = next((f", {x.label.strip()}" for x in fields if x.key == getattr(error, "key", "")), "")
                raise InputError(f"Nothing was pasted. Row {number}{label}: {error.message}{advice}") from None
    unused = f" Ignored: {', '.join(dict.fromkeys(ignored))}." if ignored else ""
    return f"Pasted: {len(rows) - has_headings - changed} added, {changed} changed.{unused}"


def _key_of(heading: str, fields: list[Field], kind: ItemKind) -> str | None:
    """The field that a heading names: as the form does, as the table does, or as a workbook may."""
    wanted = squeezed(heading)
    if not wanted:
        return None
    declared = declared_fields(kind.MODEL) if hasattr(kind, "MODEL") else {}
    for field in fields:
        short = declared[field.key].about.short if field.key in declared else ""
        if wanted in map(squeezed, (field.label, field.key, short or "", kind.NOUN if field.key == "name" else "")):
            return field.key
    sheet = next((each for each in TABLES if each.model and each.model is getattr(kind, "MODEL", None)), None)
    column = sheet.column(heading) if sheet else None
    return next((field.key for field in fields if column and field.key == column.field), None)


def _take(kind: ItemKind, cells: dict[str, str], near: ItemRow | None, ignored: list[str]) -> bool:
    """Save one row, and say whether it changed an item that was there. An empty cell leaves a value as it is."""
    name = cells.get("name")
    row = next((each for each in kind.rows() if kind.name_of(each) == name), None) if name else None
    values: Values = kind.values(row) if row else kind.blank(near)
    fields = {field.key: field for field in kind.fields(values, row)}
    ignored += [f"{key.replace('_', ' ')} of {name}" for key in cells if key not in fields]
    for key, field in fields.items():
        try:
            if key in cells:
                values[key] = _read(field, cells[key])
            elif row is None and _is_a_guess(field, values.get(key)):
                raise InputError("Required.")
            else:
                values.setdefault(key, None)
        except (InputError, ValueError) as error:
            raise FieldError(key, str(error)) from None
    for field in kind.fields(values, row):  # those that the row's own choices have brought
        if field.key not in fields and not isinstance(field, SwitchField) and values.get(field.key) is None:
            if not field.optional:
                raise InputError(f"{field.label.strip()} cannot be pasted. Add this row with the form.")
            values[field.key] = None
    kind.save(values, row)
    return row is not None


def _is_a_guess(field: Field, value: Any) -> bool:
    """Whether a new item's field has no value, or only the first of a list of names, which a form would offer."""
    if isinstance(field, ChoiceField):
        return not field.optional and len(field.options) > 1 and all(label == name for label, name in field.options)
    return value is None and not (field.optional or isinstance(field, SwitchField))


def _read(field: Field, text: str) -> Any:
    if isinstance(field, SwitchField):
        if text.casefold() not in _YES | _NO:
            raise InputError(f'"{text}" is neither yes nor no.')
        return text.casefold() in _YES
    if not isinstance(field, ChoiceField):
        return field.read(text)
    for spelling in (str, str.casefold):
        for label, value in field.options:
            if spelling(text) in (spelling(label), spelling(str(value))):
                return value
    raise InputError(f'There is no "{text}".{suggestion(text, [label for label, _ in field.options])}')
