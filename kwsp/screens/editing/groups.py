"""Groups and their tanks."""

import re
from collections.abc import Iterator
from typing import ClassVar

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.faults import Place
from kwsp.model.places import with_part
from kwsp.model.project import Group, Machine, Project, Tank, machine_names
from kwsp.screens.editing import renaming
from kwsp.screens.editing.declared import DeclaredKind, column, from_form, number, pick_field
from kwsp.screens.editing.kind import ItemRow, Values, next_name
from kwsp.screens.widgets.fields import Field, FieldError, NumberField, ParsedField
from kwsp.screens.widgets.table import Column


class Groups(DeclaredKind):
    NOUN, MODEL = "group", Group
    EMPTY = "No machines yet. Press a to add a group: machines that do the same work and share one queue."
    FIRST = ("name", "machines")

    def special_columns(self) -> dict[str, Column]:
        return {
            "machines": column("Machines", "machines", lambda machines: ", ".join(each.name for each in machines)),
            "store": column("Store", "store", _store),
        }

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        machines = ParsedField(
            "machine_names",
            "Machines",
            parse=_names_or_count,
            format=lambda given: str(given) if isinstance(given, int) else ", ".join(given),
            help="Their names, as in R1, R2, or just how many.",
        )
        tanks = ParsedField(
            "capacities",
            "Tank capacities",
            parse=_capacities,
            format=lambda sizes: ", ".join(map(number, sizes)),
            help="One number a tank: 10, 10. The Tanks tab has their other settings.",
        )
        return {
            "machines": [machines] if row is None else [],
            "store": [self.derived_field("store"), *([tanks] if values["store"] == "tanks" else [])],
        }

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
        return from_form(Group, {**values, "machines": machines, "store": store})

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        """A tank without a name of its own is called after its group."""
        for name, tank in new.item.named_tanks():
            if tank.name is None:
                state = renaming.follow(state, "tank", old.item.name + name.removeprefix(new.item.name), name)
        return super().renamed(state, old, new)

    def uses(self, row: ItemRow) -> Iterator[str]:
        group, session = row.item, self.session
        yield from super().uses(row)
        yield from renaming.users(self.project, "machine", {each.name for each in group.machines}, outside=row.path)
        algorithms = {f'algorithm "{name}"': control for name, control in session.algorithms.items()}
        for title, control in {"the current algorithm": session.control, **algorithms}.items():
            if control.watched_group == group.name:
                yield f"{title}, which watches it"
            if group.name in control.holds:
                yield f"{title}, which holds lots back at it"
            if control.campaigns and control.campaigns.group == group.name:
                yield f"{title}, which runs campaigns on it"


class GroupMembers(DeclaredKind):
    """A kind of item that stands in one of a group's lists, and can be moved to another group."""

    LIST: ClassVar[str]
    GROUP_HELP: ClassVar[str] = ""

    def special_columns(self) -> dict[str, Column]:
        return {
            "name": Column(self.NOUN.capitalize(), self.name_of),
            "group": Column("Group", lambda row: row.owner.name),
        }

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        names = (group.name for group in self.project.groups)
        return {"group": [pick_field("group", "Group", names, help=self.GROUP_HELP)]}

    def home(self, values: Values) -> Place:
        for at, group in enumerate(self.project.groups):
            if group.name == values["group"]:
                return ("groups", at, self.LIST)
        raise FieldError("group", f'There is no group "{values["group"]}".')

    def values(self, row: ItemRow) -> Values:
        return {**dict(row.item), "group": row.owner.name}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "group": near.owner.name if near else first_group(self.project)}


class Tanks(GroupMembers):
    NOUN, MODEL = "tank", Tank
    EMPTY = "No tanks. Press a to give a group one: its output then waits only where there is room."
    FIRST = ("capacity", "group")
    LIST, GROUP_HELP = "store", "The group whose output it holds."

    def name_of(self, row: ItemRow) -> str:
        return row.owner.named_tanks()[row.path[-1]][0]

    def columns(self) -> list[Column]:
        capacity, group, name, *others = super().columns()
        return [name, group, capacity, *others]

    def copied(self, row: ItemRow) -> Values:
        return super().copied(row) if row.item.name else self.values(row)

    def without(self, project: Project, row: ItemRow) -> Project:
        is_last = len(row.owner.store) == 1
        return with_part(project, row.path[:-1], "none") if is_last else super().without(project, row)


def first_group(project: Project) -> str:
    if not project.groups:
        raise InputError("Add a group of machines first, under Production system (1).")
    return project.groups[0].name


def _patterned(existing: list, new: Machine | Tank, field: str, values: list) -> list:
    """One item for each value, keeping the other settings of the item that stood in its place."""
    patterns = [*existing, *[new] * len(values)]
    return [each.model_copy(update={field: value}) for each, value in zip(patterns, values, strict=False)]


def _store(store: str | list[Tank]) -> str:
    return store if isinstance(store, str) else "tanks " + " + ".join(number(tank.capacity) for tank in store)


def _names_or_count(text: str) -> list[str] | int:
    """Machines' names, or their count up to 99. A longer number, such as 101, is more likely a name."""
    if re.fullmatch("[1-9][0-9]?", text):
        return int(text)
    names = [name.strip() for name in re.split("[,;]", text) if name.strip()]
    if not names:
        raise InputError("Required.")
    return names


def _capacities(text: str) -> list[float]:
    if re.search(r"\d,\d", text):
        raise InputError("Write 2, 5 for two tanks, or 2.5 for one.")
    return [NumberField("", "", minimum=0).read(part) for part in re.split(r"[,;+\s]+", text.strip(",;+ "))]
