"""Groups and their tanks."""

import re
from collections.abc import Iterator

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.faults import Place
from kwsp.model.project import Group, Machine, Project, Tank
from kwsp.screens.editing import renaming
from kwsp.screens.editing.common import (
    ListField,
    amount_field,
    calendar_fields,
    column,
    name_field,
    number,
    pick_field,
    table_field,
    yes,
)
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values, validated
from kwsp.screens.editing.places import next_name, with_part
from kwsp.screens.widgets.fields import ChoiceField, Field, FieldError, SwitchField
from kwsp.screens.widgets.table import Column

_STORES = [("unlimited", "unlimited"), ("none: output blocks the machine", "none"), ("tanks", "tanks")]


class Groups(ItemKind):
    NOUN, MODEL = "group", Group
    EMPTY = "No machines yet. Press a to add a group: machines that do the same work and share one queue."

    def rows(self) -> list[ItemRow]:
        return [ItemRow(("groups", at), group) for at, group in enumerate(self.project.groups)]

    def columns(self) -> list[Column]:
        return [
            column("Group", "name"),
            column("Machines", "machines", lambda machines: ", ".join(each.name for each in machines)),
            column("Store", "store", _store),
            column("Changeover", "changeover"),
            column("Waits for lot", "changeover_needs_lot", yes, usual=False),
            column("Shifts", "shifts", "; ".join),
            column("Holidays", "holidays", "; ".join),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        machines = ListField(
            "machine_names",
            "Machines",
            parse=_names_or_count,
            format=lambda given: str(given) if isinstance(given, int) else ", ".join(given),
            help="Their names, as in R1, R2, or just how many.",
        )
        tanks = ListField(
            "capacities",
            "Tank capacities",
            parse=_capacities,
            format=lambda sizes: ", ".join(map(number, sizes)),
            help="One number a tank: 10, 10. The Tanks tab has their other settings.",
        )
        return [
            name_field(help="Machines that do the same work and share one queue."),
            *([machines] if row is None else []),
            ChoiceField("store", "Store", _STORES, help="Where the group's output waits for its next operation."),
            *([tanks] if values["store"] == "tanks" else []),
            table_field(self.project, "none"),
            SwitchField("changeover_needs_lot", "Waits for lot", help="Yes: no changeover before the lot is ready."),
            *calendar_fields("those of the plant"),
        ]

    def home(self, values: Values) -> Place:
        return ("groups",)

    def values(self, row: ItemRow) -> Values:
        tanks = [tank for _, tank in row.item.named_tanks()]
        store = "tanks" if tanks else row.item.store or "none"
        return {**dict(row.item), "store": store, "tanks": tanks, "capacities": [each.capacity for each in tanks]}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "machines": [], "tanks": []}

    def copied(self, row: ItemRow) -> Values:
        taken, names = set(machine_names(self.project)), []
        for machine in row.item.machines:
            names.append(next_name(machine.name, taken))
            taken.add(names[-1])
        values = super().copied(row)
        tanks = [tank.model_copy(update={"name": None}) for tank in values["tanks"]]
        return {**values, "machine_names": names, "tanks": tanks}

    def build(self, values: Values) -> Group:
        machines, store = values["machines"], values["store"]
        if "machine_names" in values:
            names, taken = values["machine_names"], set(machine_names(self.project))
            if isinstance(names, int):
                names = [values["name"]] if names == 1 else [f"{values['name']} {at + 1}" for at in range(names)]
            if twice := [name for at, name in enumerate(names) if name in taken or name in names[:at]]:
                raise FieldError("machine_names", f'Another machine is called "{twice[0]}".')
            machines = _patterned(machines, Machine(name="new"), "name", names)
        if store == "tanks":
            store = _patterned(values["tanks"], Tank(capacity=0), "capacity", values["capacities"])
        return validated(Group, {**values, "machines": machines, "store": store})

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_group(state, old.item.name, new.item.name)

    def uses(self, row: ItemRow) -> Iterator[str]:
        group, session = row.item, self.session
        for technology in self.project.technologies:
            for operation in technology.operations:
                if operation.group == group.name:
                    yield f'operation "{operation.name}" of technology "{technology.name}"'
        others = [each for each in self.project.groups if each is not group]
        yield from tanks_feeding(others, {machine.name for machine in group.machines})
        algorithms = {f'algorithm "{name}"': control for name, control in session.algorithms.items()}
        for title, control in {"the current algorithm": session.control, **algorithms}.items():
            if control.watched_group == group.name:
                yield f"{title}, which watches it"
            if control.campaigns and control.campaigns.group == group.name:
                yield f"{title}, which runs campaigns on it"

    def deleted(self, state: WorkspaceState, row: ItemRow) -> WorkspaceState:
        return renaming.in_algorithms(state, "groups", renaming.without_key(row.item.name))


class Tanks(ItemKind):
    NOUN, MODEL = "tank", Tank
    EMPTY = "No tanks. Press a to give a group one: its output then waits only where there is room."

    def rows(self) -> list[ItemRow]:
        return [
            ItemRow(("groups", at, "store", index), tank, group)
            for at, group in enumerate(self.project.groups)
            for index, (_, tank) in enumerate(group.named_tanks())
        ]

    def name_of(self, row: ItemRow) -> str:
        return row.owner.named_tanks()[row.path[-1]][0]

    def columns(self) -> list[Column]:
        return [
            Column("Tank", self.name_of),
            Column("Group", lambda row: row.owner.name),
            column("Capacity", "capacity", number, right=True),
            column("One family", "one_family", yes),
            column("Feeds", "feeds"),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        machines = machine_names(self.project)
        return [
            amount_field("capacity", "Capacity", help="In the unit of the operations' volumes."),
            group_field(self.project, "The group whose output it holds."),
            name_field(optional=True, placeholder="the group's, with a number"),
            SwitchField("one_family", "One family", help="Yes: families may not be mixed in it."),
            pick_field("feeds", "Feeds only", machines, optional=True, placeholder="any machine"),
        ]

    def home(self, values: Values) -> Place:
        return (*group_place(self.project, values["group"]), "store")

    def values(self, row: ItemRow) -> Values:
        return {**dict(row.item), "group": row.owner.name}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "group": near.owner.name if near else first_group(self.project)}

    def copied(self, row: ItemRow) -> Values:
        return super().copied(row) if row.item.name else self.values(row)

    def without(self, project: Project, row: ItemRow) -> Project:
        is_last = len(row.owner.store) == 1
        return with_part(project, row.path[:-1], "none") if is_last else super().without(project, row)

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_tank(state, self.name_of(old), self.name_of(new))


def machine_names(project: Project) -> list[str]:
    return [machine.name for group in project.groups for machine in group.machines]


def group_field(project: Project, help: str = "") -> Field:
    return pick_field("group", "Group", (group.name for group in project.groups), help=help)


def group_place(project: Project, name: str) -> Place:
    for at, group in enumerate(project.groups):
        if group.name == name:
            return ("groups", at)
    raise FieldError("group", f'There is no group "{name}".')


def first_group(project: Project) -> str:
    if not project.groups:
        raise InputError("Add a group of machines first, under Production system (1).")
    return project.groups[0].name


def tanks_feeding(groups: list[Group], machines: set[str]) -> Iterator[str]:
    for group in groups:
        for name, tank in group.named_tanks():
            if tank.feeds in machines:
                yield f'tank "{name}", which feeds only "{tank.feeds}"'


def _patterned(existing: list, new: Machine | Tank, field: str, values: list) -> list:
    """One item for each value, keeping the other settings of the item that stood in its place."""
    patterns = [*existing, *[new] * len(values)]
    return [each.model_copy(update={field: value}) for each, value in zip(patterns, values, strict=False)]


def _store(store: str | list[Tank]) -> str:
    return store if isinstance(store, str) else "tanks " + " + ".join(number(tank.capacity) for tank in store)


def _names_or_count(text: str) -> list[str] | int:
    """A longer number, such as 101, is more likely a machine's name."""
    if re.fullmatch("[1-9][0-9]?", text):
        return int(text)
    names = [name.strip() for name in re.split("[,;]", text) if name.strip()]
    if not names:
        raise InputError("Required.")
    return names


def _capacities(text: str) -> list[float]:
    if re.search(r"\d,\d", text):
        raise InputError("Write 2, 5 for two tanks, or 2.5 for one.")
    return [amount_field("", "").read(part) for part in re.split(r"[,;+\s]+", text.strip(",;+ "))]
