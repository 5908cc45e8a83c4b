"""What the exact method found, in words."""

from kwsp.exact.solve import ExactResult
from kwsp.report.text import figure


def verdict(outcome: ExactResult) -> str:
    cost, bound = figure(outcome.cost), figure(outcome.bound)
    if outcome.is_settled and outcome.splittable is None:
        return f"Proven optimal: {cost}."
    if outcome.is_settled:
        words = f"The least with each order in one lot: {cost}."
    else:
        error = outcome.error_bound
        above = figure(outcome.cost - outcome.bound) if error is None else f"{error:.2%}"
        stop = "Out of memory for a proof" if outcome.counts.out_of_memory else "Stopped before a proof"
        words = f"{stop}: best {cost}, bound {bound}, so at most {above} above the optimum"
        words += "." if outcome.splittable is None else " with each order in one lot."
    if outcome.splittable is not None:
        words += f' Splitting order "{outcome.splittable}" might do better; a min_lot of its quantity forbids that.'
    return words


def states_in_words(outcome: ExactResult) -> str:
    counts = outcome.counts
    return (
        f"{counts.made:,} states in {outcome.seconds:.2f} s, at most {counts.most_held:,} at once. Removed by "
        f"exhaustion {counts.exhausted:,}, dominance {counts.dominated:,}, sounding {counts.sounded:,}."
    )
