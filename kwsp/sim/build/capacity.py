"""How many lots a simulation can make, and tables with room for them."""

from typing import Any

import numpy as np

from kwsp.errors import InputError
from kwsp.jit import Floats, Ints, Table, table
from kwsp.lotsize.procedures import FIXED_SIZE
from kwsp.model.limits import MAX_QUANTITY, MAX_RUNS
from kwsp.model.objective import MEASURES
from kwsp.priority.features import FEATURES
from kwsp.sim.build.claim_tables import claim_tables, keeps_claims
from kwsp.sim.build.control_tables import ControlTables
from kwsp.sim.build.partial_tables import PartialTables
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.build.work_tables import WorkTables
from kwsp.sim.core import state
from kwsp.sim.core.events import EVENTS_PER_MACHINE
from kwsp.sim.core.state import NEVER, NONE, SIZE_MAXIMUM, SIZE_MINIMUM

_MOST_LOTS_KEPT_READY = 100_000
_MOST_LOOK_AHEAD_MOVES = 64


def most_lots(tables: ControlTables, numbers: Floats) -> Ints:
    """Per order, if every lot is as small as these parameters allow."""
    work, in_volume = tables.work, tables.control.lot_size.unit == "volume"
    technologies, orders = work.technologies, work.orders

    def in_items(given: float, otherwise: int) -> Any:
        with np.errstate(divide="ignore", invalid="ignore"):
            items = given / technologies["watched_volume"] if in_volume else given
        items = otherwise if given < 0 else np.nan_to_num(np.floor(items), nan=1)
        return np.clip(items, technologies["min_lot"], technologies["max_lot"]).astype(np.int64)

    smallest = in_items(numbers[SIZE_MAXIMUM], MAX_QUANTITY)
    if tables.size.code != FIXED_SIZE:
        smallest = np.minimum(smallest, in_items(numbers[SIZE_MINIMUM], 1))
    smallest[technologies["campaign_offset"] != NONE] = 1
    lots = -(-orders["quantity"] // smallest[orders["technology"]])
    if work.can_deadlock:
        # Such a lot is made smaller if it could not pass even through the empty plant.
        may_shrink = technologies["revisits_group"][orders["technology"]]
        shrunk = -(-orders["quantity"] // technologies["min_lot"][orders["technology"]])
        allowance = _MOST_LOTS_KEPT_READY // max(may_shrink.sum(), 1)
        lots = np.where(may_shrink, np.minimum(shrunk, lots + allowance), lots)
    return lots


def cut_lots_to_fit_ovens(work: WorkTables) -> None:
    """Lower `max_lot` where a part would fit into no oven. If even `min_lot` does not, the simulation says so."""
    technologies, operations, plant = work.technologies, work.operations, work.plant
    in_oven = np.flatnonzero(plant.groups["has_ovens"][operations["group"]] & (operations["size"] > 0))
    rooms = np.array([room or NEVER for room in plant.load_capacities], np.int64)
    ranges = zip(plant.groups["first_machine"], plant.groups["stop_machine"], strict=True)
    largest = np.array([rooms[first:stop].max(initial=0) for first, stop in ranges], np.int64)[operations["group"]]
    for at in in_oven[operations["time"][in_oven] == NONE]:
        largest[at] = rooms[
            work.options["machine"][operations["first_option"][at] : operations["stop_option"][at]]
        ].max()
    fitting = np.full(len(technologies), NEVER)
    owners = np.searchsorted(work.first_operations, in_oven, "right") - 1
    np.minimum.at(
        fitting, owners, np.where(largest == NEVER, NEVER, largest // np.maximum(operations["size"], 1))[in_oven]
    )
    cut = (technologies["transfer"] == 0) | (technologies["transfer"] > fitting)
    limit = np.clip(fitting, technologies["min_lot"], technologies["max_lot"])
    technologies["max_lot"] = np.where(cut, limit, technologies["max_lot"])


def working_tables(
    supplies: SupplyTables, lanes: Table[state.Lane], lots: Ints, given: PartialTables | None, room: int
) -> dict[str, Any]:
    """The tables that a simulation fills. Their sizes go into the orders and lanes. See `claim_tables` for `room`."""
    work, has_claims = supplies.work, keeps_claims(supplies)
    is_given, time_constraints = given is not None, len(given.time_constraints) if given else 0
    groups, orders, operations = work.plant.groups, work.orders, work.operations
    technology, operation_count = orders["technology"], work.technologies["operation_count"]
    transfer = work.technologies["transfer"][technology]
    parts = np.where(
        transfer == 0, lots, np.minimum(orders["quantity"], orders["quantity"] // np.maximum(transfer, 1) + lots)
    )
    runs = parts * operation_count[technology]
    if runs.sum() > MAX_RUNS and (needed := _fewest_runs(work, lots)) > MAX_RUNS:
        raise InputError(
            f"Lots and parts this small can make {needed:,} runs, which exceeds the limit of {MAX_RUNS:,}. "
            "Raise the lot size, its minimum, or the transfer size."
        )

    def per_operation(per_order: Ints) -> Ints:
        return np.repeat(np.bincount(technology, per_order, len(operation_count)).astype(np.int64), operation_count)

    queued = np.bincount(operations["lane"], per_operation(lots), len(lanes)).astype(np.int64)
    orders["most_lots"], lanes["first_in_queue"] = lots, np.cumsum(queued) - queued
    tanks = (groups["stop_tank"] - groups["first_tank"])[operations["group"]] * operations["blocks"]
    shares = np.minimum(per_operation(parts) * tanks, per_operation(orders["quantity"]))
    searched = runs[work.technologies["revisits_group"][technology]]
    books = has_claims and bool(is_given or (operations["head_in_parts"] != NONE).any())
    delayed = runs.sum() if books or operations["min_wait"].any() else 0
    events = EVENTS_PER_MACHINE * len(work.plant.members) + time_constraints + 1
    return claim_tables(supplies, per_operation(parts) if has_claims else None, books, room) | {
        "status": table(state.Status, 1),
        "lots": table(state.Lot, lots.sum()),
        "tasks": table(state.Task, queued.sum()),
        "runs": table(state.Run, runs.sum()),
        "shares": table(state.Share, shares.sum() + tanks.max(initial=0)),
        "queue": np.zeros(queued.sum(), np.int64),
        "events": table(state.Event, events + has_claims * room * (2 * events + 16)),
        "decisions": table(state.Event, lots.sum() + time_constraints + delayed + 1),
        "agenda": np.zeros(len(groups), np.int64),
        "residents": np.zeros(per_operation(parts)[tanks > 0].sum(), np.int64),
        "cleared": np.zeros(lots.sum() if work.can_deadlock else 0, np.int64),
        "trail": table(state.TrialMove, 2 * searched.max(initial=0) + 1),
        "look_ahead": table(state.LookAheadMove, _MOST_LOOK_AHEAD_MOVES if work.can_deadlock else 0),
        "safe_sequence": table(state.LookAheadMove, _MOST_LOOK_AHEAD_MOVES if work.can_deadlock else 0),
        "features": np.zeros(len(FEATURES)),
        "measures": np.zeros(len(MEASURES)),
    }


def _fewest_runs(work: WorkTables, lots: Ints) -> int:
    """The tables allow for a short last part in every lot; the limit is on the runs that are sure to be needed."""
    technology = work.orders["technology"]
    transfer = work.technologies["transfer"][technology]
    parts = np.maximum(lots, np.where(transfer == 0, 0, -(-work.orders["quantity"] // np.maximum(transfer, 1))))
    return int((parts * work.technologies["operation_count"][technology]).sum())
