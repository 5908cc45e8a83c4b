"""Where each tank is in each period."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from kwsp.load_planning.plant import Plant

_MOST_SUMS = 4096


class TankFarm:
    """All tanks and their loans. In any period a tank is at its own node or lent to one other."""

    def __init__(self, plant: Plant, periods: int) -> None:
        self.sizes = np.array([size for node in plant.nodes for size in node.tanks], dtype=float)
        self.homes = np.array([index for index, node in enumerate(plant.nodes) for _ in node.tanks], dtype=int)
        self.owned = [np.flatnonzero(self.homes == index).tolist() for index in range(len(plant.nodes))]
        self.locations = np.tile(self.homes, (periods, 1))
        self.capacity = np.tile(np.array([node.capacity for node in plant.nodes], dtype=float), (periods, 1))

    def at_home(self, node: int, period: int) -> list[int]:
        return [tank for tank in self.owned[node] if self.locations[period, tank] == node]

    def lend(self, tank: int, receiver: int, first: int, last: int) -> None:
        loan = slice(first, last + 1)
        self.locations[loan, tank] = receiver
        self.capacity[loan, receiver] += self.sizes[tank]
        self.capacity[loan, self.homes[tank]] -= self.sizes[tank]

    def spare(self, node: int, period: int, need: float) -> list[int]:
        """The tanks left over when the node keeps the least total capacity that covers its need."""
        tanks = self.at_home(node, period)
        kept = least_cover(tuple(self.sizes[tanks].tolist()), need)
        return [tank for position, tank in enumerate(tanks) if position not in kept]


@lru_cache(maxsize=4096)
def least_cover(sizes: Sequence[float], need: float) -> tuple[int, ...]:
    """The positions of the sizes whose sum is the least that reaches `need`; of all, if none does."""
    if need <= 0:
        return ()
    best_sum, best = sum(sizes), tuple(range(len(sizes)))
    short: dict[float, tuple[int, ...]] = {0.0: ()}
    for position, size in enumerate(sizes):
        for subtotal, chosen in list(short.items()):
            if subtotal + size < need:
                short.setdefault(subtotal + size, (*chosen, position))
            elif subtotal + size < best_sum:
                best_sum, best = subtotal + size, (*chosen, position)
        if len(short) > _MOST_SUMS:
            # With dozens of different sizes, one sum stands for its near neighbours.
            thinned = {int(subtotal / need * _MOST_SUMS / 2): subtotal for subtotal in sorted(short, reverse=True)}
            short = {subtotal: short[subtotal] for subtotal in thinned.values()}
    return best
