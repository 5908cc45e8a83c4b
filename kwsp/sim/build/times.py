"""The operations' processing times, written into the simulator's tables."""

from collections.abc import Sequence
from itertools import chain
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
    specific: dict[int, dict[str, float]] = {}
    for at in others:
        time, lot_time = times[at], lot_times[at]
        if isinstance(time, dict) or isinstance(lot_time, dict):
            specific[at] = _by_machine(plant, groups[at], time)
        else:
            _write_fractions(operations, at, time, lot_time)
            unusual[at] = True
    options: Table[state.Option] = _option_rows(plant, list(specific.values()), [lot_times[at] for at in specific])
    _note_options(operations, specific, options, unusual)
    operations["has_plain_times"] = ~(unusual | plant.groups["has_ovens"][operations["group"]])
    return options


def _write_fractions(operations: Table[state.Operation], at: int, time: float, lot_time: float) -> None:
    operations["mean_time"][at] = time
    operations["time"][at], operations["time_fraction"][at] = whole_and_fraction(time)
    operations["time_per_lot"][at], operations["lot_fraction"][at] = whole_and_fraction(lot_time)


def _by_machine(plant: PlantTables, group: int, time: Time) -> dict[str, float]:
    return time if isinstance(time, dict) else {machine.name: time for machine in plant.project.groups[group].machines}


def _option_rows(plant: PlantTables, times: list[dict[str, float]], lot_times: list[Time]) -> Any:
    """The options of each operation in turn, by machine. There can be millions, so no row is made one by one."""
    counts = np.array([len(each) for each in times], np.int64)
    options: Any = table(state.Option, counts.sum())
    machines = np.fromiter(map(plant.machine_index.__getitem__, chain.from_iterable(times)), np.int64, len(options))
    order = np.argsort(np.arange(len(times)).repeat(counts) * len(plant.machine_index) + machines, kind="stable")
    per_lot = (
        [lot.get(name, 0) for name in time] if isinstance(lot, dict) else [lot] * len(time)
        for time, lot in zip(times, lot_times, strict=True)
    )
    options["machine"] = machines[order]
    options["time"], options["time_fraction"] = _split(list(chain.from_iterable(map(dict.values, times))))[:, order]
    options["time_per_lot"], options["lot_fraction"] = _split(list(chain.from_iterable(per_lot)))[:, order]
    return options


def _split(times: list[float]) -> Any:
    """A row of whole units, and a row of fractions."""
    if type(sum(times)) is int:
        return np.array([np.fromiter(times, np.int64, len(times)), np.zeros(len(times), np.int64)])
    return np.array([whole_and_fraction(time) for time in times], np.int64).T


def _note_options(
    operations: Table[state.Operation], specific: dict[int, dict[str, float]], options: Any, unusual: Any
) -> None:
    """Give each operation its range of options and their means, and mark it as unusual unless they are plain."""
    places, edges = list(specific), np.array(starts(map(len, specific.values())), np.int64)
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
