"""Technologies and their operations."""

from collections import Counter
from collections.abc import Iterator

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.faults import Place
from kwsp.model.places import with_part
from kwsp.model.project import Operation, Project, Technology
from kwsp.model.time.clock import Clock
from kwsp.screens.editing import renaming
from kwsp.screens.editing.declared import DeclaredKind, column, from_form
from kwsp.screens.editing.groups import first_group
from kwsp.screens.editing.kind import ItemRow, Values
from kwsp.screens.widgets.fields import ChoiceField, Field, FieldError, SwitchField, WorkTimeField
from kwsp.screens.widgets.table import Column

_TIMINGS = [("the same on every machine", False), ("each machine has its own", True)]
_ROUTES = [
    ("the operation listed above it", "above"),
    ("nothing", "nothing"),
    ("the operations chosen below", "chosen"),
]


class Technologies(DeclaredKind):
    NOUN, MODEL = "technology", Technology
    EMPTY = "No technologies yet. Press a to add one: the way a product is made."
    FIRST = ("name", "orders")

    def special_columns(self) -> dict[str, Column]:
        orders = Counter(order.technology for order in self.project.orders)
        return {"orders": Column("Orders", lambda row: str(orders[row.item.name]), right=True)}

    def values(self, row: ItemRow) -> Values:
        return {**dict(row.item), "transfer": None if row.item.transfer == "lot" else row.item.transfer}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "operations": [], "transfer": None}

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_technology(state, old.item.name, new.item.name)


class Operations(DeclaredKind):
    """The operations of one technology. `chosen` is its index in the project."""

    NOUN, MODEL = "operation", Operation
    EMPTY = "No operations. Come here with Tab and press a to add one."
    FIRST = ("name", "group", "time", "after")
    chosen = 0

    @property
    def technology(self) -> Technology | None:
        technologies = self.project.technologies
        return technologies[self.chosen] if self.chosen < len(technologies) else None

    def rows(self) -> list[ItemRow]:
        technology = self.technology
        operations = technology.operations if technology else []
        return [ItemRow((*self.home({}), at), each, technology) for at, each in enumerate(operations)]

    def special_columns(self) -> dict[str, Column]:
        before = self.technology.predecessors() if self.technology else {}
        return {
            "time": column("Time", "time", lambda time: _times(time, self.clock)),
            "time_per_lot": column("Per lot", "time_per_lot", lambda time: _times(time, self.clock), True, usual=0),
            "after": Column("After", lambda row: ", ".join(before.get(row.item.name, []))),
        }

    def special_fields(self, values: Values, row: ItemRow | None) -> dict[str, list[Field]]:
        timing = ChoiceField("by_machine", "Times", _TIMINGS)
        own_times = (
            WorkTimeField(f"on {name}", f"  on {name}", clock=self.clock, optional=True, placeholder="cannot do it")
            for name in self._machines(values)
        )
        lot_timing = ChoiceField("per_lot_by_machine", "Times per lot", _TIMINGS)
        own_lot_times = (
            WorkTimeField(f"per lot on {name}", f"  on {name}", clock=self.clock, optional=True, placeholder="0")
            for name in self._machines(values)
        )
        others = [each.item.name for each in self.rows() if row is None or each.path != row.path]
        return {
            "time": [timing, *own_times] if values["by_machine"] else [self.derived_field("time"), timing],
            "time_per_lot": [lot_timing, *own_lot_times]
            if values["per_lot_by_machine"]
            else [self.derived_field("time_per_lot"), lot_timing],
            "after": [
                ChoiceField("after", "Comes after", _ROUTES, help="Several predecessors make an assembly."),
                *(SwitchField(f"after {name}", f"  {name}") for name in others if values["after"] == "chosen"),
            ],
        }

    def home(self, values: Values) -> Place:
        return ("technologies", self.chosen, "operations")

    def values(self, row: ItemRow) -> Values:
        time, after = row.item.time, row.item.after
        by_machine = isinstance(time, dict)
        own_times = time if by_machine else dict.fromkeys(self._machines(dict(row.item)), time)
        per_lot, machines = row.item.time_per_lot, self._machines(dict(row.item))
        own_lot_times = per_lot if isinstance(per_lot, dict) else dict.fromkeys(machines, per_lot or None)
        return {
            **dict(row.item),
            "per_lot_by_machine": isinstance(per_lot, dict),
            "time_per_lot": 0 if isinstance(per_lot, dict) else per_lot,
            **{f"per lot on {name}": each for name, each in own_lot_times.items()},
            "by_machine": by_machine,
            "time": None if by_machine else time,
            **{f"on {name}": each for name, each in own_times.items()},
            "after": "above" if after is None else "chosen" if after else "nothing",
            **{f"after {name}": True for name in row.owner.predecessors()[row.item.name]},
            "original": row.item,
        }

    def blank(self, near: ItemRow | None) -> Values:
        if self.technology is None:
            raise InputError("Add a technology first.")
        groups, used = [group.name for group in self.project.groups], {each.item.group for each in self.rows()}
        group = next((name for name in groups if name not in used), None) or first_group(self.project)
        return {
            **super().blank(near),
            "group": group,
            "by_machine": False,
            "per_lot_by_machine": False,
            "after": "above",
        }

    def copied(self, row: ItemRow) -> Values:
        return {**super().copied(row), "after": "above"}

    def build(self, values: Values) -> Operation:
        time, original = values.get("time"), values.get("original")
        if values["by_machine"]:
            time = self._by_machine(values, "on")
            if not time:
                raise FieldError("by_machine", "Give at least one machine a time.")
        after: list[str] | None = None if values["after"] == "above" else []
        if values["after"] == "chosen":
            after = [each.item.name for each in self.rows() if values.get(f"after {each.item.name}")]
            after = original.after if original and set(original.after or []) == set(after) and after else after
        per_lot = self._by_machine(values, "per lot on") if values["per_lot_by_machine"] else values["time_per_lot"]
        return from_form(Operation, {**values, "time": time, "time_per_lot": per_lot, "after": after})

    def _by_machine(self, values: Values, prefix: str) -> dict[str, float]:
        given = {name: values.get(f"{prefix} {name}") for name in self._machines(values)}
        return {name: each for name, each in given.items() if each is not None}

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_operation(state, old.owner.name, old.item.name, new.item.name)

    def uses(self, row: ItemRow) -> Iterator[str]:
        for each in row.owner.operations:
            if row.item.name in (each.after or []):
                yield f'operation "{each.name}", which comes after it'
        if len(row.owner.operations) == 1:
            for order in renaming.users(self.project, "technology", {row.owner.name}, outside=row.path):
                yield f"{order}, which has no other operation"

    def without(self, project: Project, row: ItemRow) -> Project:
        """An operation that simply followed this one now follows what this one followed."""
        below = int(row.path[-1]) + 1
        if below < len(row.owner.operations) and row.owner.operations[below].after is None:
            project = with_part(project, (*row.path[:-1], below, "after"), row.item.after)
        return super().without(project, row)

    def deleted(self, state: WorkspaceState, row: ItemRow) -> WorkspaceState:
        orders = renaming.orders_of(state.project, row.owner.name)
        return renaming.in_corrections(state, orders, renaming.without_key(row.item.name))

    def _machines(self, values: Values) -> list[str]:
        return [each.name for group in self.project.groups if group.name == values["group"] for each in group.machines]


def _times(time: float | dict[str, float], clock: Clock) -> str:
    if not isinstance(time, dict):
        return clock.format_work_time(time)
    return ", ".join(f"{machine} {clock.format_work_time(each)}" for machine, each in time.items())
