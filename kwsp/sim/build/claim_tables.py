"""The tables in which a simulation keeps its claims and bookings."""

from typing import Any

import numpy as np

from kwsp.jit import Ints, table, table_of
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.core import claim_state
from kwsp.sim.core.claims.profiles import LEVELS_OF_HISTORY
from kwsp.sim.core.state import NEVER


def keeps_claims(supplies: SupplyTables) -> bool:
    """Whether runs need more than their machines and inputs, or must be booked ahead."""
    work = supplies.work
    operations = work.operations
    has_longest_wait = (operations["max_wait"] != NEVER) & (
        operations["stop_successor"] > operations["first_successor"]
    )
    in_oven = work.plant.groups["has_ovens"][operations["group"]]
    return bool(len(supplies.needs) or (supplies.flows["sign"] < 0).any() or has_longest_wait.any() or in_oven.any())


def claim_tables(supplies: SupplyTables, runs: Ints | None, books: bool, room: int) -> dict[str, Any]:
    """`runs` has the most runs of each operation, and is None if the plant keeps no claims.

    How many claims and pauses there will be is not known. A simulation that runs out is repeated with more `room`.
    """
    work = supplies.work
    count = 0 if runs is None else int(runs.sum())
    needs = work.operations["stop_need"] - work.operations["first_need"]
    profiles = 0 if runs is None else len(supplies.resources) + len(supplies.materials) + 2 * len(work.plant.tank_names)
    size = room * min(4 * LEVELS_OF_HISTORY, 8 + 4 * count)
    sizes = np.where(_is_used(supplies), size, 4)[:profiles]
    return {
        "profiles": table_of(claim_state.Profile, profiles, first_level=np.cumsum(sizes) - sizes, size=sizes),
        "levels": table(claim_state.Level, sizes.sum()),
        "pauses": table(claim_state.Pause, room * (8 + count // 2) if count else 0),
        "services": table(claim_state.Service, count),
        "served": np.zeros(0 if runs is None else (runs * needs).sum(), np.int64),
        "bookings": table(claim_state.Booking, count if books else 0),
        "listed": np.zeros(count if books else 0, np.int64),
        "journal": table(claim_state.Change, room * min(64 + 16 * count, 1024) if count else 0),
        "contenders": np.zeros(len(work.plant.members) if count else 0, np.int64),
    }


def _is_used(supplies: SupplyTables) -> Any:
    resources = np.bincount(supplies.candidates, minlength=len(supplies.resources)) > 0
    materials = np.bincount(supplies.flows["material"], minlength=len(supplies.materials)) > 0
    return np.concatenate([resources, materials, np.ones(2 * len(supplies.work.plant.tank_names), bool)])
