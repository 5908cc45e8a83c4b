"""Making references follow a new name: in the project, in every algorithm and in the adopted plan."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from kwsp.db.workspace.records import WorkspaceState
from kwsp.model.plan import WORKSPACE_KEY
from kwsp.model.project import Project, Technology
from kwsp.screens.editing.places import with_each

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


def _keys(names: dict[str, str]) -> Rewrite:
    return lambda table: (
        {names.get(key, key): value for key, value in table.items()} if isinstance(table, dict) else table
    )


def follow_group(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    state = in_project(state, "technologies.*.operations.*.group", _value(old, new))
    state = in_algorithms(state, "groups", _keys({old: new}))
    state = in_algorithms(state, "watched_group", _value(old, new))
    state = in_algorithms(state, "campaigns.group", _value(old, new))
    tanks = next(group for group in state.project.groups if group.name == new).named_tanks()
    unnamed = {old + name.removeprefix(new): name for name, tank in tanks if tank.name is None}
    return in_plan(state, "runs.*.tanks", _keys(unnamed))


def follow_machine(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    state = in_project(state, "technologies.*.operations.*.time", _keys({old: new}))
    state = in_project(state, "groups.*.store.*.feeds", _value(old, new))
    return in_plan(state, "runs.*.machine", _value(old, new))


def follow_tank(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    return in_plan(state, "runs.*.tanks", _keys({old: new}))


def follow_table(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    state = in_project(state, "groups.*.changeover", _value(old, new))
    return in_project(state, "groups.*.machines.*.changeover", _value(old, new))


def follow_order(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    state = in_algorithms(state, "corrections", _keys({old: new}))
    state = in_plan(state, "runs.*.order", _value(old, new))
    return in_plan(state, "pins.*.order", _value(old, new))


def follow_operation(state: WorkspaceState, technology: str, old: str, new: str) -> WorkspaceState:
    def in_technology(each: Technology) -> Technology:
        return with_each(each, "operations.*.after.*", _value(old, new)) if each.name == technology else each

    def in_entry(entry: dict[str, Any]) -> dict[str, Any]:
        return {**entry, "operation": new} if entry["order"] in orders and entry.get("operation") == old else entry

    orders = orders_of(state.project, technology)
    state = in_project(state, "technologies.*", in_technology)
    state = in_corrections(state, orders, _keys({old: new}))
    return in_plan(in_plan(state, "runs.*", in_entry), "pins.*", in_entry)


def follow_technology(state: WorkspaceState, old: str, new: str) -> WorkspaceState:
    """A technology's name is also the family of its operations, unless they name another."""

    def keeping_the_family(each: Technology) -> Technology:
        return with_each(each, "operations.*.family", lambda family: family or old) if each.name == new else each

    state = in_project(state, "orders.*.technology", _value(old, new))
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

    state = in_project(state, "technologies.*", in_technology)
    state = in_project(state, "groups.*.machines.*.initial_family", _value(old, new))
    for pattern in ("times", "times.*", "initial"):
        state = in_project(state, f"changeovers.*.{pattern}", _keys({old: new}))
    return state


def in_corrections(state: WorkspaceState, orders: Collection[str], change: Rewrite) -> WorkspaceState:
    def in_orders(corrections: dict[str, Any]) -> dict[str, Any]:
        return {order: change(each) if order in orders else each for order, each in corrections.items()}

    return in_algorithms(state, "corrections", in_orders)


def without_key(name: str) -> Rewrite:
    return lambda table: {key: value for key, value in table.items() if key != name}


def orders_of(project: Project, technology: str) -> set[str]:
    return {order.name for order in project.orders if order.technology == technology}


def families(project: Project) -> list[str]:
    """Every family that anything names."""
    found = [each.family_of(operation) for each in project.technologies for operation in each.operations]
    found += [each.initial_family for group in project.groups for each in group.machines if each.initial_family]
    for table in project.changeovers.values():
        found += [*table.initial, *table.times, *(new for row in table.times.values() for new in row)]
    return list(dict.fromkeys(found))
