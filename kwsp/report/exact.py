"""What the exact method found, in words and tables."""

from rich.console import Group, RenderableType

from kwsp.exact.solve import ExactResult
from kwsp.papers.shears import ORDERS, Row
from kwsp.report.text import figure
from kwsp.report.tuning.text import line, plain_table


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


def replay_report(rows: list[Row]) -> RenderableType:
    headings = ["Setting", "Losses", "States", "Exhaust.", "Domin.", "Sounded", "Held", "kB", "ms"]
    cells = []
    for row in rows:
        counts = row.outcome.counts
        figures = (counts.made, counts.exhausted, counts.dominated, counts.sounded, counts.most_held)
        figures_measured = (round(row.peak_bytes / 1000), round(row.cpu_seconds * 1000))
        cells.append([row.title, figure(row.outcome.cost), *(str(each) for each in (*figures, *figures_measured))])
    return Group(
        line("Multistage programming on guillotine shears (Marecki, 1984)", "bold"),
        line(f"The paper prints no data or results. These are the first {ORDERS} orders of our example."),
        "",
        plain_table(headings, cells),
        "",
        line(
            "L limits the states per stage. A row uses least-bound selection and all three rules unless it says "
            "otherwise. Held and kB are peaks, and ms is processor time."
        ),
        *(line(verdict(row.outcome)) for row in rows if not row.outcome.is_settled),
    )
