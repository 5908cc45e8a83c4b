"""The base of both kinds of search thread. An evaluation is one move."""

from collections.abc import Iterator

import numpy as np

from kwsp.localopt.parallel_machines.annealer import Annealer
from kwsp.localopt.parallel_machines.costs import CANNOT
from kwsp.localopt.parallel_machines.shop import JobSequence, ParallelShop, total_cost
from kwsp.search.annealing import cooled, steered
from kwsp.search.threads import GeneratorThread

_COOLING = 0.03  # the share of uphill moves at a cycle's end, over that at its start
_WIDEST_FACTOR = 1e9
_STEPS_PER_CYCLE = 8
_LONGEST_STEP = 20_000


class SequenceThread(GeneratorThread):
    """A search thread that anneals in cycles. Its temperature follows a planned share of uphill moves."""

    def __init__(self, shop: ParallelShop, sequences: list[JobSequence], seed: int) -> None:
        self.shop, self.best_sequences, self.best_cost = shop, sequences, total_cost(sequences)
        self.rng = np.random.default_rng(seed)
        self._scale = _typical_move_cost(shop)
        self._hot_temperature = self._scale / 8
        super().__init__()

    def cycle(self, annealer: Annealer, moves: int, hot_share: float) -> Iterator[int]:
        """Cool from `hot_share` of uphill moves to nearly none, in `moves` or in what is left of the budget."""
        temperature, done, began = self._hot_temperature, 0, self.fraction
        while done < moves:
            progress = max(done / moves, (self.fraction - began) / max(1 - began, 1e-9))
            step = min(self.quota, _LONGEST_STEP, moves // _STEPS_PER_CYCLE + 1)
            wanted = step * hot_share * cooled(1, _COOLING, progress * 1.15)
            rises = annealer.run(step, temperature)
            temperature = steered(temperature, wanted, rises)
            temperature = min(max(temperature, self._scale / _WIDEST_FACTOR), self._scale * _WIDEST_FACTOR)
            if progress < 0.2:
                self._hot_temperature = temperature
            done += step
            yield step


def _typical_move_cost(shop: ParallelShop) -> float:
    rate = sum(np.mean(shop.jobs[name]) for name in ("delay_rate", "flow_rate"))
    rate += sum(np.mean(shop.machines[name]) for name in ("end_rate", "changeover_rate"))
    time = np.mean(shop.times, where=shop.times != CANNOT)
    return float(rate * (1 + time) + np.mean(shop.jobs["late_cost"])) or 1.0
