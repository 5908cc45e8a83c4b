"""Technologies and their operations."""

from collections import Counter
from collections.abc import Iterator

from kwsp.db.workspace.records import WorkspaceState
from kwsp.errors import InputError
from kwsp.model.faults import Place
from kwsp.model.project import Operation, Project, Technology
from kwsp.model.time.clock import Clock
from kwsp.screens.editing import renaming
from kwsp.screens.editing.common import amount_field, column, count_field, name_field, number, yes
from kwsp.screens.editing.groups import first_group, group_field
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values, validated
from kwsp.screens.editing.places import with_part
from kwsp.screens.widgets.fields import ChoiceField, DurationField, Field, FieldError, SwitchField, TextField
from kwsp.screens.widgets.table import Column

_TIMINGS = [("the same on every machine", False), ("each machine has its own", True)]
_ROUTES = [
    ("the operation listed above it", "above"),
    ("nothing", "nothing"),
    ("the operations chosen below", "chosen"),
]


class Technologies(ItemKind):
    NOUN, MODEL = "technology", Technology
    EMPTY = "No technologies yet. Press a to add one: the way a product is made."

    def rows(self) -> list[ItemRow]:
        return [ItemRow(("technologies", at), each) for at, each in enumerate(self.project.technologies)]

    def columns(self) -> list[Column]:
        orders = Counter(order.technology for order in self.project.orders)
        return [
            column("Technology", "name"),
            Column("Orders", lambda row: str(orders[row.item.name]), right=True),
            column("Min lot", "min_lot", right=True, usual=1),
            column("Max lot", "max_lot", right=True),
            column("Transfer", "transfer", usual="lot"),
            column("Colour", "colour", right=True),
            column("Grade", "grade", right=True),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        return [
            name_field(help="Usually the product's name."),
            count_field("min_lot", "Smallest lot", help="In items. One remainder of an order may be smaller."),
            count_field("max_lot", "Largest lot", optional=True, placeholder="no limit"),
            count_field(
                "transfer", "Transfer", optional=True, placeholder="whole lots", help="Items that move on together."
            ),
            count_field("colour", "Colour", optional=True, help="For cleaning rules: a higher number is darker."),
            count_field("grade", "Grade", optional=True, help="For cleaning rules: the number of the product's grade."),
        ]

    def home(self, values: Values) -> Place:
        return ("technologies",)

    def values(self, row: ItemRow) -> Values:
        return {**dict(row.item), "transfer": None if row.item.transfer == "lot" else row.item.transfer}

    def blank(self, near: ItemRow | None) -> Values:
        return {**super().blank(near), "operations": [], "transfer": None}

    def build(self, values: Values) -> Technology:
        return validated(Technology, {**values, "transfer": values["transfer"] or "lot"})

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_technology(state, old.item.name, new.item.name)

    def uses(self, row: ItemRow) -> Iterator[str]:
        return (f'order "{order.name}"' for order in self.project.orders if order.technology == row.item.name)


class Operations(ItemKind):
    """Those of the technology at the place `chosen`."""

    NOUN, MODEL = "operation", Operation
    EMPTY = "No operations. Come here with Tab and press a to add one."
    chosen = 0

    @property
    def technology(self) -> Technology | None:
        technologies = self.project.technologies
        return technologies[self.chosen] if self.chosen < len(technologies) else None

    def rows(self) -> list[ItemRow]:
        technology = self.technology
        operations = technology.operations if technology else []
        return [ItemRow((*self.home({}), at), each, technology) for at, each in enumerate(operations)]

    def columns(self) -> list[Column]:
        before = self.technology.predecessors() if self.technology else {}
        return [
            column("Operation", "name"),
            column("Group", "group"),
            column("Time", "time", lambda time: _times(time, self.clock)),
            Column("After", lambda row: ", ".join(before.get(row.item.name, []))),
            column("Per lot", "time_per_lot", self.clock.format_duration, right=True, usual=0),
            column("Volume", "volume", number, right=True, usual=1),
            column("Pausable", "pausable", yes, usual=True),
            column("Family", "family"),
        ]

    def fields(self, values: Values, row: ItemRow | None) -> list[Field]:
        clock = self.clock
        times = [DurationField("time", "Time per item", clock=clock, help=f"In {clock.unit}, or as 1h30.")]
        if values["by_machine"]:
            times = [
                DurationField(f"on {name}", f"  on {name}", clock=clock, optional=True, placeholder="cannot do it")
                for name in self._machines(values)
            ]
        others = [each.item.name for each in self.rows() if row is None or each.path != row.path]
        return [
            name_field(),
            group_field(self.project, "The machines that can do it."),
            *([] if values["by_machine"] else times),
            ChoiceField("by_machine", "Times", _TIMINGS),
            *(times if values["by_machine"] else []),
            ChoiceField("after", "Comes after", _ROUTES, help="Several predecessors make an assembly."),
            *(SwitchField(f"after {name}", f"  {name}") for name in (others if values["after"] == "chosen" else [])),
            DurationField("time_per_lot", "Time per lot", clock=clock, help="Added once, whatever the lot's size."),
            amount_field("volume", "Volume", help="The tank room that one item of its output takes."),
            SwitchField("pausable", "Pausable", help="Yes: it may stop for downtime and go on afterwards."),
            TextField("family", "Family", optional=True, placeholder="the technology's name", help="For changeovers."),
        ]

    def home(self, values: Values) -> Place:
        return ("technologies", self.chosen, "operations")

    def values(self, row: ItemRow) -> Values:
        time, after = row.item.time, row.item.after
        by_machine = isinstance(time, dict)
        own_times = time if by_machine else dict.fromkeys(self._machines(dict(row.item)), time)
        return {
            **dict(row.item),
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
        return {**super().blank(near), "group": group, "by_machine": False, "after": "above"}

    def copied(self, row: ItemRow) -> Values:
        return {**super().copied(row), "after": "above"}

    def build(self, values: Values) -> Operation:
        time, original = values.get("time"), values.get("original")
        if values["by_machine"]:
            given = {name: values.get(f"on {name}") for name in self._machines(values)}
            time = {name: each for name, each in given.items() if each is not None}
            if not time:
                raise FieldError("by_machine", "Give at least one machine a time.")
        after: list[str] | None = None if values["after"] == "above" else []
        if values["after"] == "chosen":
            after = [each.item.name for each in self.rows() if values.get(f"after {each.item.name}")]
            after = original.after if original and set(original.after or []) == set(after) and after else after
        return validated(Operation, {**values, "time": time, "after": after})

    def renamed(self, state: WorkspaceState, old: ItemRow, new: ItemRow) -> WorkspaceState:
        return renaming.follow_operation(state, old.owner.name, old.item.name, new.item.name)

    def uses(self, row: ItemRow) -> Iterator[str]:
        for each in row.owner.operations:
            if row.item.name in (each.after or []):
                yield f'operation "{each.name}", which comes after it'
        if len(row.owner.operations) == 1:
            for order in Technologies(self.session).uses(ItemRow((), row.owner)):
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


def _times(time: int | dict[str, int], clock: Clock) -> str:
    if isinstance(time, int):
        return clock.format_duration(time)
    return ", ".join(f"{machine} {clock.format_duration(each)}" for machine, each in time.items())
