"""The result of a robustness test, as text and as a JSON document."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.text import Text

from kwsp.model.objective import Objective
from kwsp.model.time.clock import Clock
from kwsp.report.charts.glyphs import WORKING_COLOUR, fitted, glyphs_for
from kwsp.report.tuning.text import line, number, or_null, plain_table
from kwsp.tuning.robustness import Robustness, ScenarioResults

_MOST_ORDERS = 40


def summary(result: Robustness, ascii_only: bool = False) -> Group:
    objective = Objective.parse(result.project.objective)
    # Where more is better, the bad tenth lies at the low end.
    percents = (10, 90) if objective.maximised else (90,)
    rows = [
        (each.name, number(each.undisturbed), number(each.mean), *(number(each.percentile(p)) for p in percents))
        for each in result.outcomes
    ]
    return Group(
        line(f"{result.scenarios:,} scenarios: {result.disturbances.describe(result.project)}."),
        "",
        plain_table(
            [str(objective), "Undisturbed", "Mean", *(f"{percent}th percentile" for percent in percents)], rows
        ),
        *_remarks(result, objective),
        "",
        Histograms(result, ascii_only),
    )


def _remarks(result: Robustness, objective: Objective) -> Iterator[Text]:
    first = result.outcomes[0]
    for each in result.outcomes:
        if each.failed:
            yield line(f"{each.name} found no schedule in {each.failed:,} scenarios, which its figures leave out.")
    for each in result.outcomes[1:]:
        gap, error = each.difference_from(first)
        if not math.isnan(gap):
            verdict = "better" if (gap > 0) == objective.maximised else "worse"
            verdict = verdict if abs(gap) > error else "no clear difference"
            sign = "-" if gap < 0 else "+"
            yield line(f"{each.name} against {first.name}: {sign}{number(abs(gap))} +/- {number(error)}, {verdict}.")


@dataclass
class Histograms:
    """A histogram of the objective for each algorithm, one line each, all on one scale."""

    result: Robustness
    ascii_only: bool = False

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        outcomes, glyphs = self.result.outcomes, glyphs_for(self.ascii_only or options.ascii_only)
        values = np.concatenate([each.values for each in outcomes])
        if len(distinct := np.unique(values[~np.isnan(values)])) < 2:
            return
        margin = min(max(cell_len(each.name) for each in outcomes), 20)
        width = max(min(options.max_width - margin - 1, 60), 2)
        # Whole values in narrower bins than 1 would leave gaps that mean nothing.
        bins = min(width, int(distinct[-1] - distinct[0]) + 1) if not (distinct % 1).any() else width
        counts = [np.histogram(each.values, bins, (distinct[0], distinct[-1]))[0] for each in outcomes]
        for each, row in zip(outcomes, counts, strict=True):
            heights = np.ceil(row / np.max(counts) * (len(glyphs.levels) - 1)).astype(int)
            bars = "".join(glyphs.levels[height] * (width // bins) for height in heights)
            yield Text.assemble(fitted(each.name, margin, glyphs), " ", (bars, WORKING_COLOUR))
        low, high = number(distinct[0]), number(distinct[-1])
        yield Text(f"{'':{margin}} {low} {high:>{max(width // bins * bins - len(low) - 1, 1)}}", "dim")


def orders_at_risk(result: Robustness) -> list[tuple[str, str, list[float]]]:
    """Each order with a due date, that date and its chance under each algorithm; the least likely first."""
    clock = Clock(result.project)
    rows = [
        (order.name, clock.format_deadline(order.due), [each.on_time[order.name] for each in result.outcomes])
        for order in result.project.orders
        if order.due is not None
    ]
    return sorted(rows, key=lambda row: row[2])


def chance(share: float) -> str:
    """Only what happened always or never reads as 100% or 0%."""
    return ">99%" if 0.99 < share < 1 else "<1%" if 0 < share < 0.01 else f"{share:.0%}"


def on_time_table(result: Robustness) -> RenderableType:
    if not (orders := orders_at_risk(result)):
        return line("No order has a due date, so none can be late.")
    rows = [(name, due, *map(chance, shares)) for name, due, shares in orders[:_MOST_ORDERS]]
    table = plain_table(["Chance of being on time", "Due", *(each.name for each in result.outcomes)], rows)
    more = [line(f"and {len(orders) - _MOST_ORDERS:,} more orders, which --json has")] * (len(orders) > _MOST_ORDERS)
    return Group(table, *more)


def robustness_document(result: Robustness) -> dict[str, Any]:
    return {
        "kwsp_robustness": 1,
        "objective": result.project.objective,
        "scenarios": result.scenarios,
        "spreads": dict(result.disturbances.spreads),
        "breakdowns": {name: each._asdict() for name, each in result.disturbances.breakdowns.items()},
        "algorithms": [_outcome_document(each, result.outcomes[0]) for each in result.outcomes],
    }


def _outcome_document(outcome: ScenarioResults, first: ScenarioResults) -> dict[str, Any]:
    gap, error = outcome.difference_from(first)
    return {
        "name": outcome.name,
        "undisturbed": outcome.undisturbed,
        "mean": or_null(outcome.mean),
        **{f"p{percent}": or_null(outcome.percentile(percent)) for percent in (10, 50, 90)},
        "failed": outcome.failed,
        "against_first": {"difference": or_null(gap), "half_width_95": or_null(error)},
        "on_time": outcome.on_time,
    }
