"""The operations' processing times, written into the simulator's tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kwsp.jit import Table, table
from kwsp.sim.build.amounts import whole_and_fraction
from kwsp.sim.build.plant_tables import PlantTables, starts
from kwsp.sim.core import state
from kwsp.sim.core.state import NONE

Time = float | dict[str, float]


def add_times(
    plant: PlantTables, operations: Table[state.Operation], times: Sequence[Time], lot_times: Sequence[Time]
) -> Table[state.Option]:
    """Fill in the operations' times, and return the options of those whose times depend on the machine."""
    operations["time"] = operations["mean_time"] = [time if type(time) is int else NONE for time in times]
    operations["time_per_lot"] = [time if type(time) is int else NONE for time in lot_times]
    others = np.flatnonzero((operations["time"] == NONE) | (operations["time_per_lot"] == NONE)).tolist()
    groups, unusual = operations["group"].tolist(), np.zeros(len(operations), bool)
    specific: dict[int, list[tuple[int, ...]]] = {}
    for at in others:
        time, lot_time = times[at], lot_times[at]
        if isinstance(time, dict) or isinstance(lot_time, dict):
            specific[at] = _options(plant, groups[at], time, lot_time)
        else:
            _write_fractions(operations, at, time, lot_time)
            unusual[at] = True
    options = _option_table(operations, specific, unusual)
    operations["has_plain_times"] = ~(unusual | plant.groups["has_ovens"][operations["group"]])
    return options


def _write_fractions(operations: Table[state.Operation], at: int, time: float, lot_time: float) -> None:
    operations["mean_time"][at] = time
    operations["time"][at], operations["time_fraction"][at] = whole_and_fraction(time)
    operations["time_per_lot"][at], operations["lot_fraction"][at] = whole_and_fraction(lot_time)


def _options(plant: PlantTables, group: int, time: Time, lot_time: Time) -> list[tuple[int, ...]]:
    """Rows of the table of options, by machine."""
    if not isinstance(time, dict):
        time = {machine.name: time for machine in plant.project.groups[group].machines}
    return sorted(
        (
            plant.machine_index[name],
            *whole_and_fraction(per_item),
            *whole_and_fraction(lot_time.get(name, 0) if isinstance(lot_time, dict) else lot_time),
        )
        for name, per_item in time.items()
    )


def _option_table(
    operations: Table[state.Operation], specific: dict[int, list[tuple[int, ...]]], unusual: Any
) -> Table[state.Option]:
    """Also gives each operation the means of its options, and marks it as unusual unless they are plain."""
    places, edges = list(specific), np.array(starts(map(len, specific.values())), np.int64)
    options: Any = table(state.Option, edges[-1])
    options[:] = [row for rows in specific.values() for row in rows]
    firsts, counts = edges[:-1], np.diff(edges)
    operations["time"][places] = NONE
    operations["first_option"][places], operations["stop_option"][places] = firsts, edges[1:]
    per_item = options["time"] + options["time_fraction"] / state.TIME_FRACTIONS
    operations["mean_time"][places] = np.add.reduceat(per_item, firsts) / counts
    mean_lot_time = np.add.reduceat(options["time_per_lot"], firsts) // counts
    operations["time_per_lot"][places] = mean_lot_time
    uneven = options["time_per_lot"] != mean_lot_time.repeat(counts)
    fractional = (options["time_fraction"] > 0) | (options["lot_fraction"] > 0)
    unusual[places] = np.logical_or.reduceat(uneven | fractional, firsts)
    return options
