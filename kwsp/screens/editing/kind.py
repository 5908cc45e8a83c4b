"""A kind of item that the project lists: how one is shown, added, changed, moved and deleted."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, TypeVar

from pydantic import ValidationError

from kwsp.db.formats.json_problems import problems
from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.declaration import declared_fields
from kwsp.model.faults import Fault, Place
from kwsp.model.fields import Document
from kwsp.model.places import part_at, with_part
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.model.validation import faults
from kwsp.screens.state.session import Session
from kwsp.screens.widgets.fields import Field, FieldError
from kwsp.screens.widgets.table import Column

Values = dict[str, Any]
D = TypeVar("D", bound=Document)
_USES_LISTED = 12
_NUMBER_AT_END = re.compile(r"(.*?)([0-9]{1,18})", re.DOTALL)


class ItemRow(NamedTuple):
    """An item, where it is in the project, and the group, machine or technology that holds it."""

    path: Place
    item: Any
    owner: Any = None


class InUse(InputError):
    """The refusal to delete an item to which something else refers."""

    title = "In use"


class ItemKind:
    """A kind of item that can be listed and edited, such as orders.

    Subclasses describe the items, and this class edits them. Every edit is checked, then applied as one step.
    """

    NOUN: ClassVar[str]
    MODEL: ClassVar[type[Document]]
    EMPTY: ClassVar[str]

    def __init__(self, session: Session) -> None:
        self.session = session

    @property
    def project(self) -> Project:
        return self.session.project

    @property
    def document(self) -> Any:
        """The model that holds the items."""
        return self.project

    @property
    def clock(self) -> Clock:
        return self.session.clock

    def rows(self) -> list[ItemRow]:
        raise NotImplementedError

    def columns(self) -> list[Column]:
        raise NotImplementedError

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        """The form, which may depend on what has been chosen in it. `row` is None for a new item."""
        raise NotImplementedError

    def home(self, values: Values) -> Place:
        """The list in which an item with these values belongs."""
        raise NotImplementedError

    def name_of(self, row: ItemRow) -> str:
        return row.item.name

    def values(self, row: ItemRow) -> Values:
        return dict(row.item)

    def blank(self, near: ItemRow | None) -> Values:
        """The values that a new item starts with. Raises InputError if something else must be added first."""
        return {name: field.default for name, field in declared_fields(self.MODEL).items() if not field.required}

    def copied(self, row: ItemRow) -> Values:
        return {**self.values(row), "name": self.name_after(row)}

    def name_after(self, row: ItemRow) -> str:
        return next_name(self.name_of(row), {self.name_of(each) for each in self.rows()})

    def build(self, values: Values) -> Any:
        return validated(self.MODEL, values)

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return state

    def uses(self, row: ItemRow) -> Iterator[str]:
        return iter(())

    def deleted(self, state: WorkspaceState, row: ItemRow) -> WorkspaceState:
        """Remove the settings that applied only to the deleted item."""
        return state

    def save(self, values: Values, row: ItemRow | None, after: ItemRow | None = None) -> Place:
        """Change `row`, or add an item at the end or after `after`. Gives the item's place."""
        item, home = self.build(values), self.home(values)
        project, path = self.placed(item, home, row, after)
        state = replace(self.session.state, project=project)
        new = ItemRow(path, item, part_at(project, home[:-1]))
        if row is not None and self.name_of(new) != self.name_of(row):
            self.refuse_duplicate(project)
            state = self.renamed(state, row, new)
        check(self.session, state.project, path)
        self.session.apply(state, f"{'Edit' if row else 'Add'} {self.NOUN} {self.name_of(new)}")
        return path

    def placed(self, item: Any, home: Place, row: ItemRow | None, after: ItemRow | None) -> tuple[Any, Place]:
        project = self.document
        if row is not None and row.path[:-1] == home:
            return with_part(project, row.path, item), row.path
        if row is not None:
            project = self.without(project, row)
        items = _listed(project, home)
        at = int(after.path[-1]) + 1 if after and after.path[:-1] == home else len(items)
        return with_part(project, home, [*items[:at], item, *items[at:]]), (*home, at)

    def without(self, project: Any, row: ItemRow) -> Any:
        items, at = _listed(project, row.path[:-1]), int(row.path[-1])
        return with_part(project, row.path[:-1], [*items[:at], *items[at + 1 :]])

    def refuse_duplicate(self, project: Project) -> None:
        """Refuse a name that is taken. This comes before renaming, which would mix the two items' references."""
        for fault in _new_faults(self.session, project):
            if fault.path[-1:] == ("name",):
                raise FieldError("name", _sentence(fault.message))

    def delete(self, row: ItemRow) -> None:
        what = f'{self.NOUN.capitalize()} "{self.name_of(row)}"'
        if uses := list(dict.fromkeys(self.uses(row))):
            listed = [f"  {use}" for use in uses[:_USES_LISTED]]
            listed += [f"  and {len(uses) - _USES_LISTED:,} more"] * (len(uses) > _USES_LISTED)
            raise InUse("\n".join([f"{what} cannot be deleted. It is used by:", "", *listed]))
        state = self.deleted(replace(self.session.state, project=self.without(self.project, row)), row)
        check(self.session, state.project)
        self.session.apply(state, f"Delete {self.NOUN} {self.name_of(row)}")

    def move(self, row: ItemRow, step: int) -> Place:
        """Move an item up or down. The order breaks ties, and makes the default route of a technology."""
        items, at = list(_listed(self.document, row.path[:-1])), int(row.path[-1])
        if not 0 <= at + step < len(items):
            return row.path
        items[at], items[at + step] = items[at + step], items[at]
        self.keep(with_part(self.document, row.path[:-1], items), f"Move {self.NOUN} {self.name_of(row)}")
        return (*row.path[:-1], at + step)

    def keep(self, document: Any, label: str) -> None:
        check(self.session, document)
        self.session.edit(document, label)


def validated(model: type[D], values: Values) -> D:
    """A model from those of a form's values that are its fields."""
    given = {name: value for name, value in values.items() if name in model.model_fields}
    try:
        return model.model_validate(given)
    except ValidationError as error:
        fault = problems(model, given, error)[0]
        raise FieldError(str(fault.path[0]) if fault.path else "", _sentence(fault.message)) from None


def check(session: Session, project: Project, path: Place = ()) -> None:
    """Refuse a project with a fault that the present one lacks, beside the field of the item at `path` if it can."""
    refuse_first(_new_faults(session, project), path)


def refuse_first(found: Sequence[Fault], path: Place) -> None:
    for fault in found:
        inside = fault.path[: len(path)] == path and len(fault.path) > len(path)
        key = "name" if fault.path[-1:] == ("name",) else str(fault.path[len(path)]) if inside else ""
        raise FieldError(key, _sentence(fault.message))


def next_name(name: str, taken: Collection[str]) -> str:
    """The name for a copy: Z-09 becomes Z-10 and "mixer" becomes "mixer 2", skipping what is taken."""
    numbered = _NUMBER_AT_END.fullmatch(name)
    stem, digits = numbered.groups() if numbered else (f"{name} ", "1")
    number = int(digits) + 1
    while (candidate := f"{stem}{number:0{len(digits)}}") in taken:
        number += 1
    return candidate


def _new_faults(session: Session, project: Project) -> Sequence[Any]:
    found = session.derived("faults of an edit", faults, project)
    if not found:
        return []
    # Faults that were there already must not stand in the way of mending them one at a time.
    old = session.derived("faults", faults)
    excess = Counter(fault.message for fault in found) - Counter(fault.message for fault in old)
    return sorted((fault for fault in found if excess[fault.message]), key=lambda fault: fault in old)


def _listed(project: Project, path: Place) -> list[Any]:
    items = part_at(project, path)
    return items if isinstance(items, list) else []


def _sentence(message: str) -> str:
    return message[:1].upper() + message[1:]
