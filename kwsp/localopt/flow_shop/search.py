"""Which plants flow one way, and one thread's search over lists."""

import math

import numpy as np

from kwsp.jit import Ints, Table, table, table_of
from kwsp.localopt.flow_shop.annealing import anneal
from kwsp.localopt.flow_shop.arrays import BEST, MACHINES, UNDECIDED, Flow, ListedLot, Permutation, Placed
from kwsp.localopt.general.thread import Start
from kwsp.sim.build.routes import has_circle
from kwsp.sim.core.state import NEVER, NONE

_MEASURES = {"makespan", "flow_time", "tardiness", "max_tardiness", "late_orders", "changeover_time"}
_MOST_SLOTS, _MOST_STATE_NUMBERS = 12, 10**7


def flows_one_way(start: Start) -> bool:
    """Whole lots, plain tanks, machines that stay open, and routes that all take the groups in one order."""
    simulator = start.simulator
    sim, lots = simulator.sim, len(start.release)
    if lots < 3 or not simulator.objective.weights.keys() <= _MEASURES or sim.settings["has_windows"][0]:
        return False
    if (sim.given_lots["transfer"] < sim.given_lots["items"]).any() or simulator.work.can_deadlock:
        return False
    if sim.tanks["one_family"].any() or (sim.tanks["feeds"] != NONE).any():
        return False
    return lots * _state_length(start) <= _MOST_STATE_NUMBERS and _groups_have_one_order(start)


def _groups_have_one_order(start: Start) -> bool:
    routes = dict.fromkeys(start.simulator.work.routes)
    if any(len(set(route.groups)) < len(route.groups) for route in routes):
        return False
    return not has_circle(
        (route.groups[source], group)
        for route in routes
        for group, inputs in zip(route.groups, route.shape.predecessors, strict=True)
        for source in inputs
    )


def _slots_per_tank(start: Start) -> int:
    """As many as the smallest lots could fill, within reason. With fewer, the estimate errs on the slow side."""
    sim = start.simulator.sim
    operations = sim.operations[:][start.operation]
    tanks = (sim.groups["stop_tank"] - sim.groups["first_tank"])[operations["group"]]
    volumes = (operations["volume"] * sim.given_lots["items"][start.lot].astype(float))[
        operations["blocks"] & (tanks > 0)
    ]
    most = sim.tanks["capacity"].max(initial=0) // max(volumes.min(initial=math.inf), 1)
    return int(min(max(most, 1), _MOST_SLOTS))


def _state_length(start: Start) -> int:
    sim = start.simulator.sim
    tanks = len(start.simulator.plant.tank_names)
    return MACHINES + 2 * (len(sim.machines) + len(sim.groups) + tanks * _slots_per_tank(start))


class PermutationSearch:
    """One thread's annealing over the order of lots. It only reads the simulator's tables, so threads share them."""

    def __init__(self, start: Start, seed: int) -> None:
        self._start, self._sim = start, start.simulator.sim
        self.listing = _listing(start, seed)
        anneal(self._sim, self.listing, 0, 0.0)

    @property
    def best_cost(self) -> float:
        return float(self.listing.flow["best_cost"][0])

    def advance(self, trials: int, uphill_share: float) -> None:
        anneal(self._sim, self.listing, trials, uphill_share)

    def best_sequences(self) -> tuple[Ints, Ints]:
        """All tasks in the order of the best list, and each task's machine."""
        return self._start.tasks_of(self.listing.lots[BEST]), self.listing.machine_of_task[BEST]


def _listing(start: Start, seed: int) -> Permutation:
    sim, count = start.simulator.sim, len(start.release)
    groups_at = MACHINES + 2 * len(sim.machines)
    states = np.zeros((count + 1, _state_length(start)), np.int64)
    states[0, MACHINES:groups_at:2] = sim.machines["available_from"]
    states[0, MACHINES + 1 : groups_at : 2] = sim.machines["initial_family"]
    states[0, groups_at : groups_at + 2 * len(sim.groups) : 2] = sim.groups["first_machine"]
    operations = sim.operations[:][start.operation]
    final_groups = operations["group"][operations["first_successor"] == operations["stop_successor"]]
    flow = table_of(
        Flow,
        1,
        groups_at=groups_at,
        slots_at=groups_at + 2 * len(sim.groups),
        slots_per_tank=_slots_per_tank(start),
        orders_are_split=count > len(sim.orders),
        best_cost=math.inf,
        temperature=max(start.time_scale, 1) * sim.objective.sum() / 20,
        changeover_bias=1,
    )
    return Permutation(
        flow=flow,
        items=_items(start),
        lots=np.tile(start.lot_ranking(), (3, 1)),
        turns=np.full((3, count, len(sim.groups)), UNDECIDED, np.int64),
        ends=np.zeros((2, count), np.int64),
        states=states,
        sums=np.zeros(count + 1),
        slopes=np.zeros(count + 1),
        state=states[0].copy(),
        placed=table(Placed, np.diff(start.first_task).max(initial=0)),
        machine_of_task=np.zeros((3, len(start.lot)), np.int64),
        order_ends=np.zeros(len(sim.orders), np.int64),
        final_machines=np.flatnonzero(np.isin(sim.machines["group"], final_groups)),
        rng=np.array([seed], np.int64),
    )


def _items(start: Start) -> Table[ListedLot]:
    sim = start.simulator.sim
    orders, items = sim.orders[:][start.lot_order], sim.given_lots["items"]
    first_operation = sim.technologies["first_operation"][orders["technology"]]
    return table_of(
        ListedLot,
        len(items),
        first_operation=first_operation,
        stop_operation=first_operation + np.diff(start.first_task),
        first_task=start.first_task[:-1],
        items=items,
        release=orders["release"],
        order=start.lot_order,
        due=np.where(orders["has_due"], orders["due"], NEVER),
        weight=orders["weight"] * items / orders["quantity"],
    )
