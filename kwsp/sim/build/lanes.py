"""Lanes: a group's queue is split by what its lots need, so that those who lack a supply do not hide the others."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from kwsp.jit import Table, table_of
from kwsp.sim.build.plant_tables import starts
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.build.work_tables import WorkTables
from kwsp.sim.core import state
from kwsp.sim.core.state import NONE

# Every choice looks at each lane of its group.
_MOST_LANES = 32


def one_lane_each(work: WorkTables) -> Table[state.Lane]:
    groups = work.plant.groups
    groups["first_lane"], groups["stop_lane"] = np.arange(len(groups)), np.arange(len(groups)) + 1
    work.operations["lane"] = work.operations["group"]
    return table_of(state.Lane, len(groups), operation=NONE)


def lanes_by_need(work: WorkTables, supplies: SupplyTables) -> Table[state.Lane]:
    """An oven's lanes go by family, and other groups' by needs and consumed materials."""
    groups, operations = work.plant.groups, work.operations
    names = ("group", "family", "first_need", "stop_need", "first_flow", "stop_flow")
    kinds, kind_of = np.unique(np.stack([operations[name] for name in names], axis=1), axis=0, return_inverse=True)
    flows = list(zip(supplies.flows["material"].tolist(), supplies.flows["sign"].tolist(), strict=True))
    numbers: defaultdict[int, dict[Hashable, int]] = defaultdict(dict)
    has_ovens, offsets = groups["has_ovens"].tolist(), []
    for group, family, first_need, stop_need, first_flow, stop_flow in kinds.tolist():
        consumed = frozenset(material for material, sign in flows[first_flow:stop_flow] if sign < 0)
        key = family if has_ovens[group] else (first_need * (first_need < stop_need), stop_need > first_need, consumed)
        offsets.append(numbers[group].setdefault(key, len(numbers[group])) % _MOST_LANES)
    edges = np.array(starts(min(len(numbers[group]), _MOST_LANES) for group in range(len(groups))), np.int64)
    groups["first_lane"], groups["stop_lane"] = edges[:-1], edges[1:]
    lane = operations["lane"] = edges[operations["group"]] + np.array(offsets, np.int64)[kind_of.ravel()]
    _, samples = np.unique(lane, return_index=True)
    differs = np.zeros(len(operations), bool)
    for name in ("first_need", "stop_need"):
        differs |= operations[name] != operations[name][samples[lane]]
    is_mixed = np.bincount(lane, differs | groups["has_ovens"][operations["group"]], len(samples)) > 0
    items = np.bincount(lane, work.items_per_operation(), len(samples))
    return table_of(state.Lane, len(samples), operation=np.where(is_mixed, NONE, samples), items=items)
