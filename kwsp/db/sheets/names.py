"""Matching a name in a sheet with a known one that is spelled a little differently."""

import re
from collections.abc import Container, Iterable, Iterator

from kwsp.db.sheets import layout
from kwsp.db.sheets.layout import SheetLayout
from kwsp.db.sheets.records import Records
from kwsp.db.sheets.texts import shown, tidy

_PAIRS_SHOWN = 3
_CODE_AND_NAME = re.compile(r"\[(.+?)\] (.+)")  # as Odoo shows a product
# For each noun, the sheets that may define its names. The first with any rows does.
_DEFINED_BY = {
    "technology": (layout.TECHNOLOGIES, layout.OPERATIONS),
    "group": (layout.GROUPS, layout.MACHINES),
    "machine": (layout.MACHINES,),
    "table": (layout.CHANGEOVER_TABLES, layout.CHANGEOVERS),
    "resource": (layout.RESOURCES,),
    "material": (layout.MATERIALS,),
}
_NOUNS = {
    **{noun: noun for noun in _DEFINED_BY},
    **{"changeover": "table", "feeds": "machine", "uses": "resource", "changeover_uses": "resource"},
    **{"consumes": "material", "produces": "material"},
}


class KnownNames:
    """Names in which one is found exactly, or else as the only one that differs from it in case.

    With `as_codes`, a product's code is also found with leading zeros or with its name behind it.
    """

    def __init__(self, names: Iterable[str], as_codes: bool = False) -> None:
        self.names, self._as_codes = list(names), as_codes
        self._exact = {tidy(name): name for name in self.names} | {name: name for name in self.names}
        self._loose: dict[str, set[str]] = {}
        self._taken: dict[str, str] = {}

    def find(self, name: str, unless: Container[str | None] = ()) -> str | None:
        """`unless` has the names that must not be taken for another spelling."""
        if name in self._exact:
            return self._exact[name]
        if not self._loose:
            for known in self.names:
                for key in self._keys(known, is_known=True):
                    self._loose.setdefault(key, set()).add(known)
        alike = next((self._loose[key] for key in self._keys(name) if key in self._loose), set())
        known = next(iter(alike), "")
        return self._taken.setdefault(name, known) if len(alike) == 1 and known not in unless else None

    def notes(self, noun: str) -> list[str]:
        pairs = [f"{shown(name)} for {shown(known)}" for name, known in self._taken.items()]
        rest = f" and {len(pairs) - _PAIRS_SHOWN:,} more" if len(pairs) > _PAIRS_SHOWN else ""
        return [f"Took the {noun} {', '.join(pairs[:_PAIRS_SHOWN])}{rest}."] if pairs else []

    def _keys(self, name: str, is_known: bool = False) -> Iterator[str]:
        yield (folded := tidy(name).casefold())
        if self._as_codes and (both := _CODE_AND_NAME.fullmatch(folded)):
            yield from both.groups()[: 1 if is_known else 2]
        elif self._as_codes and folded.isdecimal():
            yield folded.lstrip("0")


def match_references(sheets: dict[SheetLayout, Records]) -> None:
    """In a whole project, respell each reference that differs from a defined name only in case."""
    defined = {noun: defined_names(sheets, noun) for noun in _DEFINED_BY}
    for sheet in sheets.values():
        for field in sheet.header.fields.keys() & _NOUNS.keys():
            known = KnownNames(defined[_NOUNS[field]])
            for values in (record.values for record in sheet.records if field in record.values):
                if isinstance(given := values[field], str):
                    values[field] = known.find(given) or given
                elif len(matched := {known.find(name) or name: each for name, each in given.items()}) == len(given):
                    values[field] = matched
            sheet.notes += known.notes(_NOUNS[field])


def defined_names(sheets: dict[SheetLayout, Records], noun: str) -> list[str]:
    for at, table in enumerate(_DEFINED_BY[noun]):
        if records := sheets[table].records if table in sheets else []:
            names = (record.values.get(noun if at else "name") for record in records)
            skills = (skill for record in records for skill in record.values.get("skills", ()))
            return list(dict.fromkeys(filter(None, (*names, *skills))))
    return []
