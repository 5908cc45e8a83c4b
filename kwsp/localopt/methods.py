"""The methods of stage two, for each neighbourhood and walk that the planner may choose."""

from dataclasses import replace

from kwsp.localopt.general import arrays
from kwsp.localopt.general.search import GENERAL, walk_by
from kwsp.localopt.job_shop.search import JOB_SHOP
from kwsp.localopt.method import Method
from kwsp.localopt.parallel_machines.search import PARALLEL_MACHINES

_MOVES = {"swap": arrays.SWAP, "critical": arrays.CRITICAL, "machine": arrays.MACHINE, "lot": arrays.LOT}
_RULES = {"first": arrays.FIRST_IMPROVEMENT, "best": arrays.BEST_IMPROVEMENT, "tabu": arrays.TABU}


def methods_for(neighbourhood: str = "auto", walk: str = "auto") -> list[Method]:
    """The accelerators that can stand in for this choice, and last the general search."""
    found = [JOB_SHOP] if neighbourhood in ("auto", "critical") and walk in ("auto", "tabu") else []
    if neighbourhood == "auto" and walk in ("auto", "annealing"):
        return [PARALLEL_MACHINES, *found, GENERAL]
    chosen = walk_by(_MOVES.get(neighbourhood, arrays.INSERTION), _RULES.get(walk, arrays.ANNEALING))
    return [*found, replace(GENERAL, search=chosen)]
