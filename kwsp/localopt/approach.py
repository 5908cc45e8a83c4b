"""An approach: the accelerators that may be used, how the general search is run, and what it may change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from kwsp.localopt.flow_shop.search import FLOW_SHOP
from kwsp.localopt.freedom import Freedom
from kwsp.localopt.general import search as general
from kwsp.localopt.general import walks
from kwsp.localopt.general.build.problem import ListProblem
from kwsp.localopt.job_shop.search import JOB_SHOP
from kwsp.localopt.method import Method
from kwsp.localopt.parallel_machines.search import PARALLEL_MACHINES
from kwsp.model.schedule import Schedule
from kwsp.search.meter import Meter

ACCELERATORS = (PARALLEL_MACHINES, FLOW_SHOP, JOB_SHOP)
_MOVES = {"swap": walks.SWAP, "critical": walks.CRITICAL, "machine": walks.MACHINE, "lot": walks.LOT}
_RULES = {"first": walks.FIRST_IMPROVEMENT, "best": walks.BEST_IMPROVEMENT, "tabu": walks.TABU}

Search = Callable[[ListProblem, Meter, float | None], Schedule]


@dataclass(frozen=True)
class Approach:
    """How a schedule is to be improved. By default, in whatever way suits the plant."""

    accelerators: Sequence[Method] = ACCELERATORS
    search: Search = general.anneal
    freedom: Freedom = field(default_factory=Freedom)


def approach_for(neighbourhood: str, walk: str, keeps_releases: bool) -> Approach:
    """The approach that a planner has chosen for stage two. An accelerator stands in where it does just that."""
    freedom = Freedom(keeps_releases=keeps_releases)
    if neighbourhood == "auto" and walk in ("auto", "annealing"):
        return Approach(freedom=freedom)
    moves, rule = _MOVES.get(neighbourhood, walks.INSERTION), _RULES.get(walk, walks.ANNEALING)
    is_tabu_on_critical_path = neighbourhood in ("auto", "critical") and walk in ("auto", "tabu")
    return Approach(
        [JOB_SHOP] if is_tabu_on_critical_path else [], partial(general.walk, neighbourhood=moves, rule=rule), freedom
    )
