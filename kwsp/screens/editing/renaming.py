"""References to a name, in the project, the algorithms and the adopted plan: finding them, and renaming them."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

from kwsp.db.workspace.records import WorkspaceState
from kwsp.model.control import Control
from kwsp.model.declaration import references
from kwsp.model.faults import Place
from kwsp.model.fields import Document
from kwsp.model.places import KEYS, find, part_at, values_at, with_each
from kwsp.model.plan import WORKSPACE_KEY, Plan
from kwsp.model.project import Project, Technology

Rewrite = Callable[[Any], Any]


def in_project(state: WorkspaceState, pattern: str, change: Rewrite) -> WorkspaceState:
    return replace(state, project=with_each(state.project, pattern, change))


def in_algorithms(state: WorkspaceState, pattern: str, change: Rewrite) -> WorkspaceState:
    algorithms = with_each(state.algorithms, f"*.{pattern}", change)
    return replace(state, control=with_each(state.control, pattern, change), algorithms=algorithms)


def in_plan(state: WorkspaceState, pattern: str, change: Rewrite) -> WorkspaceState:
    return replace(state, documents=with_each(state.documents, f"{WORKSPACE_KEY}.{pattern}", change))


def _value(old: str, new: str) -> Rewrite:
    return lambda name: new if name == old else name


def follow(state: WorkspaceState, noun: str, old: str, new: str) -> WorkspaceState:
    """Give the new name to every field that is declared to refer to such a thing."""
    for model, rewrite in ((Project, in_project), (Control, in_algorithms), (Plan, in_plan)):
        for pattern in references(model, noun):
            state = rewrite(state, pattern, _value(old, new))
    return state


def forget(state: WorkspaceState, noun: str, name: str) -> WorkspaceState:
    """Drop what the algorithms keep under the name of something that has been deleted."""
    for pattern in references(Control, noun):
        if pattern.endswith(KEYS):
            state = in_algorithms(state, pattern.removesuffix(f".{KEYS}"), without_key(name))
    return state


def places_naming(project: Project, noun: str, names: Collection[str]) -> list[Place]:
    found = (find(project, pattern, names.__contains__) for pattern in references(Project, noun))
    return sorted(path for entries in found for path, _ in entries)


def users(project: Project, noun: str, names: Collection[str], outside: Place) -> Iterator[str]:
    """The records that refer to any of the names, in words: `operation "mix" of technology "blue"`."""
    for path in places_naming(project, noun, names):
        if path[: len(outside)] != outside:
            parts = [(part_at(project, path[: depth + 1]), step) for depth, step in enumerate(path)]
            yield " of ".join(_in_words(part, step) for part, step in parts[::-1] if isinstance(part, Document))


def _in_words(record: Document, step: str | int) -> str:
    name = getattr(record, "name", None) or (step + 1 if isinstance(step, int) else step)
    return f'{type(record).__name__.lower()} "{name}"'


def follow_operation(state: WorkspaceState, technology: str, old: str, new: str) -> WorkspaceState:
    """Rename an operation's references, which mean it only within its own technology and that one's orders."""

    def in_technology(each: Technology) -> Technology:
        return with_each(each, "operations.*.after.*", _value(old, new)) if each.name == technology else each

    def in_entry(entry: dict[str, Any]) -> dict[str, Any]:
        return {**entry, "operation": new} if entry["order"] in orders and entry.get("operation") == old else entry

    orders = orders_of(state.project, technology)
    state = in_project(state, "technologies.*", in_technology)
    state = in_corrections(state, orders, lambda by_operation: with_each(by_operation, KEYS, _value(old, new)))
    return in_plan(in_plan(in_plan(state, "runs.*", in_entry), "pins.*", in_entry), "records.*", in_entry)


def follow_technology(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    """A technology's name is also the family of its operations, unless they name another."""

    def keeping_the_family(each: Technology) -> Technology:
        return with_each(each, "operations.*.family", lambda family: family or old) if each.name == new else each

    state = follow(state, "technology", old, new)
    renamed = next(each for each in state.project.technologies if each.name == new)
    if all(operation.family for operation in renamed.operations):
        return state
    state = in_project(state, "technologies.*", keeping_the_family)
    # Taking the name of a family that exists would merge two rows of the changeover tables.
    return state if new in families(state.project) else rename_family(state, old, new)


def rename_family(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    def in_technology(each: Technology) -> Technology:
        def renamed(family: str | None) -> str | None:
            return family if (family or each.name) != old else None if new == each.name else new

        return with_each(each, "operations.*.family", renamed)

    return follow(in_project(state, "technologies.*", in_technology), "family", old, new)


def in_corrections(state: WorkspaceState, orders: Collection[str], change: Rewrite) -> WorkspaceState:
    def in_orders(corrections: dict[str, Any]) -> dict[str, Any]:
        return {order: change(each) if order in orders else each for order, each in corrections.items()}

    return in_algorithms(state, "corrections", in_orders)


def without_key(name: str) -> Rewrite:
    return lambda table: {key: value for key, value in table.items() if key != name}


def orders_of(project: Project, technology: str) -> set[str]:
    return {order.name for order in project.orders if order.technology == technology}


def families(project: Project) -> set[str]:
    """Every family that anything names."""
    own = {each.family_of(operation) for each in project.technologies for operation in each.operations}
    return own.union(*(values_at(project, pattern) for pattern in references(Project, "family")))
