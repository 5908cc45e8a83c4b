"""The entry points of the general search. The lean one leaves out the sweep, so it compiles sooner."""

import math

from kwsp.jit import Kernel, by_reference, jitable, lean_reference
from kwsp.localopt.general.annealing import anneal
from kwsp.localopt.general.arrays import Search
from kwsp.localopt.general.finishing import finish
from kwsp.localopt.general.guide import renew_guide
from kwsp.localopt.general.keeping import save_if_best, tidy
from kwsp.localopt.general.timing.evaluation import restart
from kwsp.localopt.general.walks import walk

# The jobs: time the solution in the tables afresh; the same, and make ready to search; fill in its records;
# anneal with every kind of move; take steps of a walk.
TIME, BEGIN, FINISH, ANNEAL, WALK = range(5)
_COOLING_STEPS = 16


@Kernel
def search_lean(arrays: Search, job: int, effort: int, first_temperature: float, last_temperature: float) -> int:
    return _do(lean_reference(arrays), job, effort, first_temperature, last_temperature)


@Kernel
def search_full(arrays: Search, job: int, effort: int, first_temperature: float, last_temperature: float) -> int:
    return _do(by_reference(arrays), job, effort, first_temperature, last_temperature)


@jitable
def _do(search: Search, job: int, effort: int, first_temperature: float, last_temperature: float) -> int:
    """Return the effort spent: steps for a walk, and otherwise work."""
    progress, began, steps = search.progress[0], search.progress[0].work, 0
    if job == TIME or job == BEGIN:
        progress.done = restart(search) == math.inf
        if job == BEGIN and not progress.done:
            tidy(search)
    elif job == FINISH:
        finish(search)
    elif job == ANNEAL and progress.ramp + progress.lot_weight > 0:
        renew_guide(search)
    for step in range(_COOLING_STEPS if job == ANNEAL else 0):
        temperature = first_temperature + (last_temperature - first_temperature) * step / (_COOLING_STEPS - 1)
        while (progress.work - began) * _COOLING_STEPS < effort * (step + 1):
            anneal(search, temperature)
    while job == WALK and steps < effort and not progress.done:
        steps += 1
        walk(search, progress.neighbourhood, progress.rule, first_temperature)
    if not progress.done:
        save_if_best(search)
    return steps if job == WALK else progress.work - began
