"""New starting points for annealing, made from the solutions in the pool.

Each gives every run a key that rises along its route, so sorting by it gives a valid list.
"""

from dataclasses import dataclass

import numpy as np

from kwsp.jit import Floats
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.general.build.solution import Solution
from kwsp.search.pool import Elite

_SHARES = 0.3, 0.7


@dataclass(eq=False)
class ListElite(Elite):
    """A solution in the pool. `ranks` has each run's place in its list."""

    solution: Solution
    ranks: Floats
    keeps_lots_together: bool


def child(problem: ListProblem, mother: ListElite, father: ListElite, rng: np.random.Generator) -> Solution:
    """A blend of the parents' lists, the mother's beginning with the father's ending, or whole orders of each."""
    nodes, share = problem.layout.nodes[: problem.layout.size], rng.uniform(*_SHARES)
    first_part, hers, his = np.arange(len(nodes)) - nodes["part"], mother.ranks, father.ranks
    # An order that the parents cut into different lots comes from the mother.
    differs = mother.solution.decisions["items"] != father.solution.decisions["items"]
    is_alike = np.bincount(nodes["order"], differs)[nodes["order"]] == 0
    his = np.where(is_alike, his, hers)
    match rng.integers(3):
        case 0:
            from_father, keys = rng.random(len(nodes)) < share, hers + share * (his - hers)
        case 1:
            from_father = hers >= share * len(nodes)
            keys = np.where(from_father, his + len(nodes), hers)
        case _:
            from_father = (rng.random(len(problem.orders)) < share)[nodes["order"]]
            keys = np.where(from_father, his, hers)
    decisions = np.where(from_father[first_part] & is_alike, father.solution.decisions[:], mother.solution.decisions[:])
    return problem.listed_by(keys, decisions, keeps_lots_together=mother.keeps_lots_together)
