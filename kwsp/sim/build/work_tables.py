"""A project's technologies and orders, as the simulator's tables."""

from collections import defaultdict
from typing import Any

import numpy as np

from kwsp.jit import Floats, Ints, Table, table_of
from kwsp.model.columns import Columns, columns_of, is_all_none
from kwsp.model.limits import MAX_QUANTITY
from kwsp.model.project import Operation, Technology
from kwsp.model.routes import Shape, shape_of
from kwsp.sim.build.amounts import scaled_up
from kwsp.sim.build.plant_tables import PlantTables, scaled_volume, starts
from kwsp.sim.build.routes import Route, can_deadlock
from kwsp.sim.build.times import add_times
from kwsp.sim.core import state
from kwsp.sim.core.state import NEVER, NONE

_OPERATION_FIELDS = ("time", "time_per_lot", "volume", "pausable", "family", "min_wait", "max_wait")


class WorkTables:
    """The tables of the orders and their technologies. Each technology's operations are in topological order."""

    def __init__(self, plant: PlantTables) -> None:
        self.plant = plant
        ordered = {order.technology for order in plant.project.orders}
        self.technology_list = [each for each in plant.project.technologies if each.name in ordered]
        self.operation_list: list[Operation] = []
        self.routes = self._routes()
        self.first_operations = np.array(starts(len(route.groups) for route in self.routes), np.int64)
        self.families: dict[str, int] = {}
        fields = columns_of(self.operation_list, *_OPERATION_FIELDS)
        self.operations = self._operations(fields)
        self.options = add_times(plant, self.operations, fields["time"], fields["time_per_lot"])
        self.links = self._add_links()
        self.technologies = self._technologies()
        self._add_windows()
        self.orders = self._orders()
        self.order_links = self._add_order_links()
        self.can_deadlock = can_deadlock(dict.fromkeys(self.routes), self._never_full_groups())

    def operations_of(self, technology: int) -> list[Operation]:
        return self.operation_list[self.first_operations[technology] : self.first_operations[technology + 1]]

    def items_per_operation(self) -> Floats:
        made = np.bincount(self.orders["technology"], self.orders["quantity"], len(self.technologies))
        return np.repeat(made, self.technologies["operation_count"])

    def _never_full_groups(self) -> set[int]:
        """Groups with a tank that takes any output, and has room for all of it at once."""
        groups, tanks = self.plant.groups, self.plant.tanks
        volumes = self.operations["volume"] * self.items_per_operation()
        output = np.bincount(self.operations["group"], volumes, len(groups))
        room = np.where((tanks["feeds"] == NONE) & ~tanks["one_family"], tanks["capacity"], -1)
        return {
            group
            for group in self.plant.limited_groups
            if (room[groups["first_tank"][group] : groups["stop_tank"][group]] >= output[group]).any()
        }

    def _routes(self) -> list[Route]:
        """Plants often have thousands of technologies on a handful of routes, so each route is worked out once."""
        group_index = self.plant.group_index
        known: dict[tuple[object, ...], Route] = {}
        routes = []
        for technology in self.technology_list:
            operations = technology.operations
            key = tuple([(x.name, x.group, None if x.after is None else tuple(x.after)) for x in operations])
            route = known.get(key)
            if route is None:
                shape = shape_of(technology)
                groups = tuple([group_index[operations[at].group] for at in shape.listed])
                route = known[key] = Route(shape, groups, self.plant.limited_groups)
            routes.append(route)
            self.operation_list += map(operations.__getitem__, route.shape.listed)
        return routes

    def _operations(self, fields: Columns) -> Table[state.Operation]:
        routes, families = self.routes, self.families
        volumes, min_waits, max_waits = fields["volume"], fields["min_wait"], fields["max_wait"]
        sized = self.operation_list if self.plant.groups["has_ovens"].any() else ()
        names = np.array([technology.name for technology in self.technology_list], object)
        owners = names.repeat(np.diff(self.first_operations)).tolist()
        scaled = {volume: scaled_volume(volume, round_up=True) for volume in set(volumes)}
        return table_of(
            state.Operation,
            len(volumes),
            group=[group for route in routes for group in route.groups],
            family=[
                families.setdefault(own or owner, len(families))
                for own, owner in zip(fields["family"], owners, strict=True)
            ],
            min_wait=min_waits if any(min_waits) else 0,
            head=NONE,
            head_in_parts=NONE,
            max_wait=NEVER if is_all_none(max_waits) else [NEVER if wait is None else wait for wait in max_waits],
            size=[scaled_up(each.size, self.plant.size_scale) for each in sized] or 0,
            volume=[scaled[volume] for volume in volumes],
            pausable=fields["pausable"],
            blocks=[blocks for route in routes for blocks in route.blocks],
            frees_room=[frees for route in routes for frees in route.frees_room],
        )

    def _add_links(self) -> Ints:
        """Technologies of one shape share their links, and have their remaining work added up together."""
        by_shape = defaultdict(list)
        for route, first in zip(self.routes, self.first_operations.tolist(), strict=False):
            by_shape[route.shape].append(first)
        links: list[int] = []
        for shape, firsts in by_shape.items():
            places = np.add.outer(np.arange(len(shape.listed)), firsts)
            edges = []
            for at, (inputs, outputs) in enumerate(zip(shape.predecessors, shape.successors, strict=True)):
                edges.append((len(links), len(links) + len(inputs), len(links) + len(inputs) + len(outputs)))
                links += [other - at for other in (*inputs, *outputs)]
            for name, column in zip(
                ("first_predecessor", "first_successor", "stop_successor"), np.array(edges).T, strict=True
            ):
                self.operations[name][places] = column[:, None]
            self._add_remaining_work(shape, places)
        return np.array(links, np.int64)

    def _add_remaining_work(self, shape: Shape, places: Ints) -> None:
        """Where a route forks, the longest branch counts."""
        is_followed = np.array([bool(later) for later in shape.successors])[:, None]
        lot_time = self.operations["time_per_lot"][places] + self.operations["min_wait"][places] * is_followed
        own = [self.operations["mean_time"][places], lot_time, np.ones(places.shape)]
        remaining = np.stack(own, axis=1)
        for at in reversed(range(len(places))):
            longest: Any = None
            for branch in (remaining[successor] for successor in shape.successors[at]):
                longest = (
                    branch if longest is None else np.where(branch[:2].sum(0) > longest[:2].sum(0), branch, longest)
                )
            if longest is not None:
                remaining[at] += longest
        for row, name in enumerate(("remaining_item_time", "remaining_lot_time", "remaining_operations")):
            self.operations[name][places] = remaining[:, row]

    def _technologies(self) -> Table[state.Technology]:
        rows: list[Technology] = self.technology_list
        return table_of(
            state.Technology,
            len(rows),
            first_operation=self.first_operations[:-1],
            operation_count=np.diff(self.first_operations),
            min_lot=[each.min_lot for each in rows],
            max_lot=[each.max_lot or MAX_QUANTITY for each in rows],
            transfer=[0 if each.transfer == "lot" else each.transfer for each in rows],
            route_item_time=np.maximum.reduceat(self.operations["remaining_item_time"], self.first_operations[:-1]),
            route_lot_time=np.maximum.reduceat(self.operations["remaining_lot_time"], self.first_operations[:-1]),
            campaign_offset=NONE,
            colour=[each.colour or 0 for each in rows],
            grade=[each.grade or 0 for each in rows],
            may_block=[route.may_block for route in self.routes],
            revisits_group=[route.revisits_group for route in self.routes],
            is_open_chain=[route.is_open_chain for route in self.routes],
        )

    def _add_windows(self) -> None:
        until = np.array(
            [NEVER if each.available_until is None else each.available_until for _, each in self.plant.members],
            np.int64,
        )
        groups, operations = self.plant.groups, self.operations
        by_group = [
            until[first:stop].max(initial=0)
            for first, stop in zip(groups["first_machine"], groups["stop_machine"], strict=True)
        ]
        closing = np.array(by_group, np.int64)[operations["group"]]
        specific = operations["time"] == NONE
        closing[specific] = np.maximum.reduceat(until[self.options["machine"]], operations["first_option"][specific])
        operations["has_open_machine"] = closing == NEVER
        self.technologies["deadline"] = np.minimum.reduceat(closing, self.first_operations[:-1])

    def _orders(self) -> Table[state.Order]:
        rows = self.plant.project.orders
        index = {technology.name: at for at, technology in enumerate(self.technology_list)}
        orders = table_of(
            state.Order,
            len(rows),
            technology=[index[order.technology] for order in rows],
            quantity=[order.quantity for order in rows],
            release=[order.release for order in rows],
            due=[NONE if order.due is None else order.due for order in rows],
            weight=[order.weight for order in rows],
            priority=[order.priority for order in rows],
        )
        steps = self.technologies["operation_count"][orders["technology"]]
        orders["first_step"] = np.cumsum(steps) - steps
        orders["has_due"] = orders["due"] != NONE
        orders["due"][~orders["has_due"]] = self._far_due_date(orders)
        return orders

    def _add_order_links(self) -> Ints:
        rows = self.plant.project.orders
        linked = [(at, order.after) for at, order in enumerate(rows) if order.after]
        if not linked:
            return np.zeros(0, np.int64)
        index = {order.name: at for at, order in enumerate(rows)}
        earlier: list[list[int]] = [[] for _ in rows]
        later: list[list[int]] = [[] for _ in rows]
        for at, names in linked:
            earlier[at] = [index[name] for name in dict.fromkeys(names)]
            for other in earlier[at]:
                later[other].append(at)
        ranges = [each for pair in zip(earlier, later, strict=True) for each in pair]
        edges, orders = starts(map(len, ranges)), self.orders
        orders["first_earlier"], orders["first_later"], orders["stop_later"] = edges[:-1:2], edges[1::2], edges[2::2]
        return np.array([order for each in ranges for order in each], np.int64)

    def _far_due_date(self, orders: Table[state.Order]) -> int:
        """What rules see for an order without one: past all others, yet small enough not to drown other terms."""
        item_work = np.add.reduceat(
            self.operations["mean_time"] + self.operations["time_per_lot"], self.first_operations[:-1]
        )
        work = (item_work[orders["technology"]] * orders["quantity"]).sum()
        return int(max(orders["due"].max(initial=0), orders["release"].max(initial=0)) + 2 * work + 1)
