"""Reads the runs of a finished simulation out of its tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kwsp.model.bulk import collector_paused
from kwsp.model.fields import whole
from kwsp.model.objective import MEASURES
from kwsp.model.schedule import WAIT_REASONS, Run
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.core.state import Sim

_TIMES = ("changeover_start", "start", "end", "leave")


def measures_of(sim: Sim) -> dict[str, int | float]:
    return dict(zip(MEASURES, map(whole, sim.measures.tolist()), strict=True))


def runs_of(sim: Sim, supplies: SupplyTables, lot_numbers: Sequence[int] | None = None) -> list[Run]:
    """The runs by start. Those of one instant keep the order in which they were decided."""
    work, count = supplies.work, sim.status["run_count"][0]
    places = np.lexsort((sim.runs["sequence"][:count], sim.runs["start"][:count]))
    task = sim.runs["task"][places]
    numbers = sim.lots["number"] if lot_numbers is None else np.array(lot_numbers, np.int64)
    with collector_paused():
        runs = list(
            map(
                Run,
                _named([order.name for order in work.plant.project.orders], sim.tasks["order"][task]),
                numbers[sim.tasks["lot"][task]].tolist(),
                (places - sim.tasks["first_run"][task] + 1).tolist(),
                sim.runs["items"][places].tolist(),
                _named([operation.name for operation in work.operation_list], sim.tasks["operation"][task]),
                _named(work.plant.machine_names, sim.tasks["machine"][task]),
                *(sim.runs[name][places].tolist() for name in _TIMES),
                _tanks(sim, places, work.plant.tank_names),
                sim.runs["ready"][places].tolist(),
                _named([None, *WAIT_REASONS], sim.runs["waited_for"][places]),
            )
        )
        if len(sim.services):
            _add_services(sim, supplies, places, runs)
    return runs


def _add_services(sim: Sim, supplies: SupplyTables, places: Any, runs: list[Run]) -> None:
    """Give the runs their pauses and their servers."""
    services, names = sim.services[places], supplies.resource_names
    pauses = sim.pauses[: sim.status["pause_count"][0]].tolist()
    for at in np.flatnonzero(services["stop_pause"] > services["first_pause"]).tolist():
        runs[at].pauses = pauses[services["first_pause"][at] : services["stop_pause"][at]]
    operations = sim.tasks["operation"][sim.runs["task"][places]]
    first, stop = sim.operations["first_need"][operations], sim.operations["stop_need"][operations]
    for offset in range((stop - first).max(initial=0) if sim.needs["is_skill"].any() else 0):
        asking = np.flatnonzero(first + offset < stop)
        needs = sim.needs[first[asking] + offset]
        is_served = needs["is_skill"] & ((needs["run_amount"] > 0) | (sim.runs["changeover"][places[asking]] > 0))
        asking, skills = asking[is_served], _named(supplies.need_names, needs["name"][is_served])
        servers = _named(names, sim.served[services["first_served"][asking] + offset])
        for at, skill, server in zip(asking.tolist(), skills, servers, strict=True):
            runs[at].served_by = (runs[at].served_by or {}) | {skill: server}


def _named(names: Sequence[str | None], indices: Any) -> list[Any]:
    return np.array(names, object)[indices].tolist()


def _tanks(sim: Sim, places: Any, names: Sequence[str]) -> list[dict[str, int] | None]:
    used = sim.shares[: sim.status["share_count"][0]]
    tanks, items = _named(names, used["tank"]), used["items"].tolist()
    first, stop = sim.runs["first_share"][places], sim.runs["stop_share"][places]
    stored = np.flatnonzero(stop > first)
    found: list[dict[str, int] | None] = [None] * len(places)
    for run, low, high in zip(stored.tolist(), first[stored].tolist(), stop[stored].tolist(), strict=True):
        found[run] = {tanks[share]: items[share] for share in range(low, high)}
    return found
