"""The default algorithm: a first schedule by annealing, prices for a strong bound, then ever wider beams."""

from dataclasses import replace

from kwsp.exact.beam_search import BeamSearch
from kwsp.exact.incumbent import Incumbent
from kwsp.exact.pricing import Pricing, marginal_costs
from kwsp.exact.problem import Counts, ExactProblem
from kwsp.exact.relaxation import Relaxation, relaxation_of
from kwsp.localopt.parallel_machines.search import improve_sequences
from kwsp.localopt.parallel_machines.starts import by_due_date, first_fit
from kwsp.search.meter import Meter
from kwsp.search.relay import Relay

_FIRST_WIDTH = 500
_WIDENING = 8
_FIRST_PRICE_STEPS, _MOST_PRICE_STEPS = 40, 1500
_PRICING_ENDS_AT = 0.5  # of the budget
_ARCS_PER_EVALUATION = 100


def prove(problem: ExactProblem, incumbent: Incumbent, meter: Meter, memory: int) -> Counts:
    """Work until the incumbent is settled or the budget ends. `memory` is in bytes."""
    counts, count = Counts(), len(problem.jobs)
    anneal(incumbent, meter, share=0.15, most_moves=max(2 * count**3, count**4 // 2))
    if incumbent.is_settled or meter.exhausted:
        return counts
    relaxed = relaxation_of(problem)
    memory -= relaxed.onward[:].nbytes + 3 * relaxed.steps.nbytes
    guess = None if incumbent.sequences is None else marginal_costs(incumbent.shop, incumbent.sequences)
    pricing, width = Pricing(relaxed, guess), _FIRST_WIDTH
    for steps in (min(_FIRST_PRICE_STEPS, count**2 // 4), _MOST_PRICE_STEPS):
        _raise_prices(pricing, relaxed, steps, incumbent, meter)
        if incumbent.is_settled or meter.exhausted:
            return counts
        pricing.write_tables()
        began = meter.fraction
        BeamSearch(problem, relaxed, incumbent, counts, width, memory).run(meter)
        if incumbent.is_settled or meter.exhausted:
            return counts
    # A beam search that the budget cuts short is wasted, so each is only as wide as the last one's pace allows.
    while (factor := min(_WIDENING, 0.9 * (1 - meter.fraction) / max(meter.fraction - began, 1e-9))) > 1.5:
        width, began = int(width * factor), meter.fraction
        beam = BeamSearch(problem, relaxed, incumbent, counts, width, memory)
        beam.run(meter)
        if incumbent.is_settled or meter.exhausted:
            return counts
        if beam.was_narrowed:
            counts.out_of_memory = True
            break
    anneal(incumbent, meter, share=1.0)
    return counts


def anneal(incumbent: Incumbent, meter: Meter, share: float, most_moves: int | None = None) -> None:
    """Spend a share of what is left on a better schedule."""
    start = incumbent.sequences or first_fit(incumbent.shop, by_due_date(incumbent.shop))
    if meter.exhausted:
        incumbent.offer(start)
        return
    budget = meter.share(share)
    if most_moves is not None:
        budget = replace(budget, evaluations=min(budget.evaluations or most_moves, most_moves))
    inner = Meter(budget, Relay(meter, incumbent.shop.objective, incumbent.bound))
    sequences = improve_sequences(incumbent.shop, start, inner, incumbent.bound)
    meter.evaluations += inner.evaluations
    incumbent.offer(sequences)


def _raise_prices(pricing: Pricing, relaxed: Relaxation, steps: int, incumbent: Incumbent, meter: Meter) -> None:
    for _ in range(steps):
        if pricing.has_converged or incumbent.is_settled or meter.exhausted or meter.fraction > _PRICING_ENDS_AT:
            break
        pricing.step(incumbent.cost)
        meter.evaluations += relaxed.steps.size * relaxed.stride // _ARCS_PER_EVALUATION
        incumbent.raise_bound(pricing.bound)
        incumbent.report(meter, "bounding")
