"""What is tried when a plant that keeps claims gives no schedule: guarding the stocks, and then smaller lots."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from kwsp.errors import InputError
from kwsp.model.project import Project
from kwsp.sim.build.partial_tables import PartialTables
from kwsp.sim.build.stock_steps import stock_steps
from kwsp.sim.core.state import OUT_OF_TIME, STUCK, Sim
from kwsp.sim.obstacles import lasting_obstacle


class _Simulator(Protocol):
    sim: Sim
    project: Project
    given: PartialTables | None

    def make_room_for_lots(self) -> None: ...


class Fallbacks:
    """Repeats a failed simulation under ever safer terms. Each simulation starts from the project's own again."""

    def __init__(self, simulator: _Simulator) -> None:
        self._simulator = simulator

    def cost(self, simulate: Callable[[], float]) -> float:
        """The cost of `simulate` under the first terms that give a schedule; else its last failure."""
        simulator = self._simulator
        with self._terms_restored():
            cost = simulate()
            while simulator.sim.status["outcome"][0] in (STUCK, OUT_OF_TIME) and not self._is_hopeless:
                if not (self._guard_stocks() or self._cut_lots()):
                    break
                simulator.sim.settings["fallback"] += 1
                cost = simulate()
        return cost

    @contextmanager
    def _terms_restored(self) -> Iterator[None]:
        simulator = self._simulator
        max_lots, unguarded = simulator.sim.technologies["max_lot"].copy(), simulator.sim.stock_steps
        try:
            yield
        finally:
            simulator.sim.technologies["max_lot"], simulator.sim.settings["fallback"] = max_lots, 0
            simulator.sim = simulator.sim._replace(stock_steps=unguarded)

    @cached_property
    def _is_hopeless(self) -> bool:
        return lasting_obstacle(self._simulator.project) is not None

    @cached_property
    def _stock_steps(self) -> Any:
        return stock_steps(self._simulator.sim)

    def _unfinished(self) -> Any:
        sim = self._simulator.sim
        tasks = sim.tasks[: sim.status["task_count"][0]]
        return tasks[tasks["started"] < tasks["parts"]]

    def _guard_stocks(self) -> bool:
        sim = self._simulator.sim
        if len(sim.stock_steps) or not sim.operations["takes_intermediate"][self._unfinished()["operation"]].any():
            return False
        self._simulator.sim = sim._replace(stock_steps=self._stock_steps)
        return len(self._stock_steps) > 0

    def _cut_lots(self) -> bool:
        """Halve the lots of the technologies that were left unfinished, as far as their `min_lot` allows."""
        simulator, tasks = self._simulator, self._unfinished()
        technologies = simulator.sim.technologies
        largest = np.zeros(len(technologies), np.int64)
        np.maximum.at(largest, simulator.sim.orders["technology"][tasks["order"]], tasks["items"])
        cut = largest > technologies["min_lot"]
        if simulator.given is not None or not cut.any():
            return False
        technologies["max_lot"][cut] = np.maximum((largest + 1) // 2, technologies["min_lot"])[cut]
        try:
            simulator.make_room_for_lots()
        except InputError:  # they would be too many
            return False
        return True
