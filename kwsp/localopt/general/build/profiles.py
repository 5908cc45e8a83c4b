"""The profiles of resources and materials before anything is claimed of them."""

import numpy as np

from kwsp.jit import Table, table, table_of
from kwsp.localopt.general.timing.profiles import LEVELS_OF_HISTORY
from kwsp.localopt.general.timing.rows import Level, Profile
from kwsp.sim.core.state import NEVER, NONE, Sim

_SPARE_LEVELS = 12 * LEVELS_OF_HISTORY


def empty_profiles(plant: Sim, now: int) -> tuple[Table[Profile], Table[Level]]:
    """One layer of them. The past has no limits, since what happened there is not to be judged."""
    spans = int((plant.machines["stop_span"] - plant.machines["first_span"]).max(initial=0))
    starts: list[list[tuple[int, int, bool]]] = []
    next_steps, rooms, peaks = [], [], []
    for first, stop, _ in plant.resources[:].tolist():
        steps = plant.capacity_steps[first:stop]
        current = int(np.searchsorted(steps["time"], now, side="right")) - 1
        falls = (
            current > 0
            and steps["time"][current] == now
            and steps["capacity"][current] < steps["capacity"][current - 1]
        )
        starts.append([(0, NEVER // 2, False)] * (now > 0) + [(now, steps["capacity"][current], falls)])
        next_steps.append(first + current + 1)
        rooms.append(stop - first + 2 * spans)
        peaks.append(steps["capacity"].max())
    for material in plant.materials[:]:
        arrivals = plant.deliveries[material["first_delivery"] : material["stop_delivery"]]
        stocks = {now: material["stock"]} | {
            max(time, now): material["stock"] + total for time, _, total in arrivals.tolist()
        }
        starts.append([(time, stock, False) for time, stock in stocks.items()])
        rooms.append(len(arrivals))
    edges = np.cumsum([0, *(room + _SPARE_LEVELS for room in rooms)])
    levels = table(Level, edges[-1])
    for first, own in zip(edges, starts, strict=False):
        levels[first : first + len(own)][:] = [(*level, NONE) for level in own]
    no_steps = [0] * len(plant.materials)
    profiles = table_of(
        Profile,
        len(starts),
        first_level=edges[:-1],
        stop_level=edges[:-1] + [len(own) for own in starts],
        stop_room=edges[1:],
        next_step=next_steps + no_steps,
        stop_step=plant.resources["stop_step"].tolist() + no_steps,
        peak=peaks + no_steps,
    )
    return profiles, levels
