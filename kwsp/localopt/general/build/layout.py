"""The layout of a search: a schedule's lots, with room to split them, as nodes and links."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from kwsp.jit import Ints, Table, table_of
from kwsp.localopt.general.arrays import LotSlots, Node
from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.schedule import Run
from kwsp.sim.core.state import NEVER, NONE
from kwsp.sim.partial_schedule import lots_of
from kwsp.sim.simulator import Simulator

_FEWEST_SPARE_LOTS = 3
# Dormant runs cost time too. There may be this many for each real run, or so many in all if that is more.
_SPARE_RUNS_PER_RUN, _SPARE_RUNS = 3, 2000


@dataclass(frozen=True)
class _LotPlan:
    """One lot slot. A spare one has no items yet, and its number is 0."""

    order: int
    number: int
    items: int
    part_size: int
    capacity: int  # the most items that it has room for
    may_resize: bool = False

    @property
    def part_slots(self) -> int:
        return -(-self.capacity // self.part_size)


def ragged_range(counts: Ints) -> Ints:
    """0 up to each count, one range after another."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


class Layout:
    """Lots come in the order of their orders. The runs of a lot come operation by operation, and then part by part."""

    def __init__(self, simulator: Simulator, runs: list[Run], fixed: Iterable[Run], may_resize: bool) -> None:
        self.simulator, self._plant = simulator, simulator.sim
        self._order_index = {order.name: index for index, order in enumerate(simulator.project.orders)}
        fixed_lots = {(self._order_index[run.order], run.lot) for run in fixed}
        plans = [
            _LotPlan(self._order_index[lot.order], lot.number, lot.items, lot.part_size or lot.items, lot.items)
            for lot in lots_of(simulator.project, runs)
        ]
        if may_resize:
            plans = self._with_room_to_resize(plans, fixed_lots, max(_SPARE_RUNS_PER_RUN * len(runs), _SPARE_RUNS))
        self.lot_order = np.array([plan.order for plan in plans], np.int64)
        self.lot_numbers = np.array([plan.number for plan in plans], np.int64)
        self._lot_index = {(plan.order, plan.number): index for index, plan in enumerate(plans)}
        self._technology = self._plant.orders["technology"][self.lot_order]
        self.lots = self._lots(plans, fixed_lots)
        self.size = int(self.lots["stop_run"][-1])
        self.nodes, self.links = self._nodes()

    def indices_of(self, runs: list[Run]) -> Ints:
        """The node of each run."""
        work, technology = self.simulator.work, self._technology.tolist()
        steps = {
            each: {operation.name: step for step, operation in enumerate(work.operations_of(each))}
            for each in set(technology)
        }
        lots = [self._lot_index[self._order_index[run.order], run.lot] for run in runs]
        step = np.array([steps[technology[lot]][run.operation] for lot, run in zip(lots, runs, strict=True)], np.int64)
        part = np.array([run.part - 1 for run in runs], np.int64)
        return self.lots["first_run"][lots] + step * self.lots["part_slots"][lots] + part

    def outputs_of(self, run: int) -> list[int]:
        return self.links[self.nodes["first_output"][run] : self.nodes["stop_output"][run]].tolist()

    def first_able_machines(self) -> Ints:
        """For each node, a machine that can do it."""
        operations = self._plant.operations[:][self.nodes["operation"][: self.size]]
        machines = self._plant.groups["first_machine"][operations["group"]]
        has_options = operations["stop_option"] > operations["first_option"]
        machines[has_options] = self._plant.options["machine"][operations["first_option"][has_options]]
        return machines

    def _with_room_to_resize(self, plans: list[_LotPlan], fixed: set[tuple[int, int]], room: int) -> list[_LotPlan]:
        by_order: dict[int, list[_LotPlan]] = {}
        for plan in plans:
            by_order.setdefault(plan.order, []).append(plan)
        steps = self._plant.technologies["operation_count"][self._plant.orders["technology"]].tolist()
        needed = sum(plan.part_slots * steps[plan.order] for plan in plans)
        for most_spare in (MAX_QUANTITY, 1, 0):
            roomy = [each for own in by_order.values() for each in self._resizable(own, fixed, most_spare)]
            if sum(plan.part_slots * steps[plan.order] for plan in roomy) <= needed + room:
                return roomy
        return plans

    def _resizable(self, plans: list[_LotPlan], fixed: set[tuple[int, int]], most_spare: int) -> list[_LotPlan]:
        """One order's lots, each with room to grow, and spare ones to split into."""
        free = [plan for plan in plans if (plan.order, plan.number) not in fixed]
        items = sum(plan.items for plan in free)
        if items < 2:
            return plans
        order = plans[0].order

        min_lot, max_lot, transfer = self._limits(order)
        capacity = min(max_lot, items)
        if transfer:
            capacity = min(capacity, 2 * max(plan.items for plan in free))
        spare = min(-(-items // min_lot) - len(free), max(len(free), _FEWEST_SPARE_LOTS), most_spare)
        if len(free) + spare < 2 or any(plan.part_size != min(plan.items, transfer or plan.items) for plan in free):
            return plans
        sizes = [(plan.number, plan.items) for plan in free] + [(0, 0)] * spare
        kept = [plan for plan in plans if (plan.order, plan.number) in fixed]
        return kept + [_LotPlan(order, *size, transfer or capacity, capacity, True) for size in sizes]

    def _limits(self, order: int) -> tuple[int, int, int]:
        """The smallest and the largest lot of an order, and the size of a part; 0 where lots move whole."""
        technologies, technology = self._plant.technologies, self._plant.orders["technology"][order]
        min_lot, max_lot, transfer = (
            int(technologies[name][technology]) for name in ("min_lot", "max_lot", "transfer")
        )
        return min_lot, max_lot, transfer

    def _lots(self, plans: list[_LotPlan], fixed: set[tuple[int, int]]) -> Table[LotSlots]:
        slots = np.array([plan.part_slots for plan in plans], np.int64)
        lengths = slots * self._plant.technologies["operation_count"][self._technology]
        return table_of(
            LotSlots,
            len(plans),
            first_run=np.cumsum(lengths) - lengths,
            stop_run=np.cumsum(lengths),
            part_slots=slots,
            part_size=[plan.part_size for plan in plans],
            min_lot=self._plant.technologies["min_lot"][self._technology],
            max_lot=[plan.capacity for plan in plans],
            may_resize=[plan.may_resize for plan in plans],
            has_fixed_runs=[(plan.order, plan.number) in fixed for plan in plans],
        )

    def _nodes(self) -> tuple[Table[Node], Ints]:
        plant, lots = self._plant, self.lots
        lengths = lots["stop_run"] - lots["first_run"]
        lot = np.repeat(np.arange(len(lots)), lengths)
        slots, order = lots["part_slots"][lot], self.lot_order[lot]
        step, part = np.divmod(ragged_range(lengths), slots)
        index = plant.technologies["first_operation"][self._technology][lot] + step
        operations = plant.operations[:][index]
        groups = plant.groups[:][operations["group"]]
        degree = operations["stop_successor"] - operations["first_predecessor"]
        first_input = np.cumsum(degree) - degree
        distances = plant.links[np.repeat(operations["first_predecessor"], degree) + ragged_range(degree)]
        links = np.repeat(np.arange(self.size), degree) + distances * np.repeat(slots, degree)
        tanks, options = (
            groups["stop_tank"] - groups["first_tank"],
            operations["stop_option"] - operations["first_option"],
        )
        shares = np.minimum(tanks, lots["part_size"][lot]) * operations["blocks"]
        needs, is_inner = (
            operations["stop_need"] - operations["first_need"],
            operations["first_successor"] < operations["stop_successor"],
        )
        is_source = operations["first_predecessor"] == operations["first_successor"]
        self.share_count, self.served_count = int(shares.sum()), int(needs.sum())
        changes_over = np.bincount(plant.machines["group"], plant.machines["changeover_table"] != NONE) > 0
        columns = {
            "operation": index,
            "family": operations["family"],
            "order": order,
            "lot": lot,
            "part": part,
            "first_input": first_input,
            "first_output": first_input + operations["first_successor"] - operations["first_predecessor"],
            "stop_output": first_input + degree,
            "release": plant.orders["release"][order],
            "first_share": np.cumsum(shares) - shares,
            "min_wait": operations["min_wait"],
            "max_wait": np.where(is_inner, operations["max_wait"], NEVER),
            "first_need": operations["first_need"],
            "need_count": needs,
            "first_served": np.cumsum(needs) - needs,
            "has_supplies": (needs > 0) | (operations["stop_flow"] > operations["first_flow"]),
            "waits_for_orders": is_source & (plant.orders["first_earlier"] < plant.orders["first_later"])[order],
            "pausable": operations["pausable"],
            "blocks": operations["blocks"],
            "has_no_store": operations["blocks"] & (tanks == 0),
            "is_last_slot": part == slots - 1,
            "is_interchangeable": ~changes_over[operations["group"]],
            "is_flexible": np.where(options > 0, options, groups["stop_machine"] - groups["first_machine"]) > 1,
        }
        nodes = table_of(
            Node,
            self.size + len(plant.machines),
            is_last_slot=True,
            pinned_start=NONE,
            pinned_previous=NONE,
            planned_start=NONE,
            max_wait=NEVER,
        )
        for name, column in columns.items():
            nodes[name][: self.size] = column
        nodes["family"][self.size :] = plant.machines["initial_family"]
        return nodes, links
