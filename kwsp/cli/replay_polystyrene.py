"""`kwsp replay polystyrene`: the two searches of the 1984 paper, our figures beside the published ones."""

import json
from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from kwsp.cli.console import console, watching
from kwsp.db.examples import EXAMPLES, examples_folder
from kwsp.db.files import load, load_control
from kwsp.papers.polystyrene import BEST_BY_HAND, PAPER_TRIALS, Figures, Row, replay_polystyrene
from kwsp.report.tuning.text import line, plain_table
from kwsp.tuning.presets import cost_of

_NOTE = (
    "The paper prints neither its orders, its processing times, nor its rule for a campaign's size. Ours were drawn "
    "once and never fitted, so compare the pattern and not the digits."
)


def replay(as_json: bool) -> None:
    project = load(examples_folder() / EXAMPLES["polystyrene"].file)
    by_hand = -cost_of(project, load_control(examples_folder() / "polystyrene.control.json"))
    with watching() as monitor:
        rows = replay_polystyrene(project, monitor)
    if as_json:
        hand = {"ours": by_hand, "published_below": BEST_BY_HAND}
        print(json.dumps({"replay": "polystyrene", "note": _NOTE, "by_hand": hand, "rows": [*map(_document, rows)]}))
        return
    for part in _report(rows, by_hand, sum(order.quantity for order in project.orders)):
        console().print(part)


def _report(rows: list[Row], by_hand: float, ordered: int) -> Iterator[RenderableType]:
    yield line("Polystyrene campaigns (Gądek-Madeja and Wala, 1984)", "bold")
    yield line(f"Q is the batches finished in the month, of {ordered} ordered. Published figures are in brackets.")
    for method, title in (
        ("monte-carlo", "Table 1: Monte Carlo"),
        ("evolution", "Table 2: evolutionary search, l = 5"),
    ):
        if short := [row for row in rows if row.method == method and row.published]:
            yield from ("", line(f"{title}, N = {PAPER_TRIALS}", "bold"), _table(short))
    if long := [row for row in rows if row.published is None]:
        first = {row.seed: row.ours.best for row in rows if row.published}
        headings = ["Search", "g0", "g", "N", f"Best Q at {PAPER_TRIALS}", "Best Q", "Added", "Found at trial"]
        cells = [
            (row.method, str(row.setting.g0), str(row.setting.g or ""), f"{row.trials:,}", f"{first[row.seed]:.0f}",
             f"{row.ours.best:.0f}", f"{row.ours.best - first[row.seed]:+.0f}", f"{row.ours.best_trial:,}")
            for row in long
        ]  # fmt: skip
        yield from ("", line("What many more trials add", "bold"), plain_table(headings, cells))
    yield ""
    yield line(f"The example's own rule, untuned: {by_hand:.0f} (the paper's planner stayed under {BEST_BY_HAND}).")
    yield line(_NOTE)


def _table(rows: list[Row]) -> RenderableType:
    evolution = rows[0].method == "evolution"
    cells: list[list[str | Text]] = []
    for row in rows:
        ours, published = row.ours, row.published or row.ours
        settings = [str(each) for each in row.setting if each is not None]
        figures = [f"{ours.best:.0f} ({published.best:.0f})", f"{ours.best_trial} ({published.best_trial:3})"]
        figures.append(_stages(ours) if evolution else f"{ours.mean:.0f} ({published.mean:.0f})")
        cells.append([*settings, *figures])
        if evolution:
            cells.append([*[""] * 5, line(f"({_stages(published)})", "dim")])
    if evolution:
        return plain_table(["g0", "g", "N0", "Best Q", "At trial", "Mean Q/trials per stage"], cells, words=(5,))
    return plain_table(["g0", "Best Q", "At trial", "Mean Q"], cells, words=())


def _stages(figures: Figures) -> str:
    return " ".join(f"{mean:.0f}/{size}" for mean, size in figures.stages)


def _document(row: Row) -> dict[str, Any]:
    def figures(each: Figures) -> dict[str, Any]:
        stages = [{"mean": mean, "trials": size} for mean, size in each.stages]
        return {"best": each.best, "best_trial": each.best_trial, "mean": each.mean, "stages": stages}

    return {"method": row.method, **row.setting._asdict(), "trials": row.trials, "seed": row.seed} | {
        "ours": figures(row.ours),
        "published": row.published and figures(row.published),
        "control": row.control.model_dump(mode="json", exclude_none=True),
    }
