"""Simulated annealing over lists of lots."""

from kwsp.jit import Kernel, by_reference, inlined
from kwsp.localopt.flow_shop.arrays import BEST, CURRENT, TRIAL, Permutation
from kwsp.localopt.flow_shop.costing import settle, trial_cost
from kwsp.localopt.flow_shop.moves import change_trial, copy_places
from kwsp.search.annealing import allowed_rise, steered_by_move
from kwsp.sim.core.state import Sim

_COOLING_RATE = 0.02


@Kernel
def anneal(simulator: Sim, arrays: Permutation, trials: int, uphill_share: float) -> None:
    """The temperature steers itself so that this share of the trials is worse and taken all the same."""
    sim, listing = by_reference(simulator), by_reference(arrays)
    flow = listing.flow[0]
    _adopt(sim, listing, 0)
    for _ in range(trials):
        change_trial(sim, listing)
        limit = flow.cost + allowed_rise(flow.temperature, listing.rng)
        cost = trial_cost(sim, listing, limit)
        went_uphill = flow.cost < cost <= limit
        flow.temperature = steered_by_move(flow.temperature, uphill_share, went_uphill, _COOLING_RATE)
        if cost <= limit:
            copy_places(listing, TRIAL, CURRENT, flow.first_changed, flow.stop_changed)
            _adopt(sim, listing, flow.first_changed)
        else:
            copy_places(listing, CURRENT, TRIAL, flow.first_changed, flow.stop_changed)


@inlined
def _adopt(sim: Sim, listing: Permutation, first: int) -> None:
    flow, count = listing.flow[0], len(listing.items)
    settle(sim, listing, first)
    copy_places(listing, CURRENT, TRIAL, first, count)
    if flow.cost < flow.best_cost:
        flow.best_cost = flow.cost
        copy_places(listing, CURRENT, BEST, 0, count)
        for task in range(listing.machine_of_task.shape[1]):
            listing.machine_of_task[BEST, task] = listing.machine_of_task[CURRENT, task]
