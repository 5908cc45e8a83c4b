"""`kwsp replay evol`: idle time stage by stage, beside the published cut."""

import json
from typing import Any

from kwsp.cli.console import console, watching
from kwsp.papers.evol import PUBLISHED_CUT, PUBLISHED_STAGES, VARIANTS, Row, replay_evol
from kwsp.report.tuning.text import line, number, plain_table

_NOTE = (
    'The paper prints no instances; these shops are drawn at random from fixed seeds, and start from fifo. "paper" '
    'uses its correction by load alone; "all four" adds the three that it only names, and tries parts of each.'
)


def replay(as_json: bool) -> None:
    with watching() as monitor:
        rows = replay_evol(monitor)
    if as_json:
        published = {"cut": PUBLISHED_CUT, "stages": [PUBLISHED_STAGES - 1, PUBLISHED_STAGES]}
        print(json.dumps({"replay": "evol", "note": _NOTE, "published": published, "rows": [*map(_document, rows)]}))
        return
    terminal, stages = console(), range(PUBLISHED_STAGES + 1)
    terminal.print(line("EVOL: the machines' idle time after each stage", "bold"))
    for variant in VARIANTS:
        if chosen := [row for row in rows if row.variant == variant]:
            headings = [f'Shop ("{variant}")', "Ops", *map(str, stages), "Cut", "Stages", "In all"]
            terminal.print("", plain_table(headings, map(_cells, chosen)), sep="")
            cuts = sorted(row.cut(PUBLISHED_STAGES) for row in chosen)
            terminal.print(
                f"Cut in {PUBLISHED_STAGES} stages: {cuts[0]:.0%} to {cuts[-1]:.0%}, {sum(cuts) / len(cuts):.0%} on "
                f"average. Published, for 4-5 stages: {PUBLISHED_CUT[0] * 100:.0f}-{PUBLISHED_CUT[1]:.0%}.\n"
            )
    terminal.print(_NOTE)


def _cells(row: Row) -> list[str]:
    times = [number(each) for each in row.idle_times] + [""] * PUBLISHED_STAGES
    cuts = [f"{row.cut(PUBLISHED_STAGES):.0%}", str(len(row.idle_times) - 1), f"{row.cut():.0%}"]
    return [row.project.name, str(row.operations), *times[: PUBLISHED_STAGES + 1], *cuts]


def _document(row: Row) -> dict[str, Any]:
    return {
        "shop": row.project.name,
        "operations": row.operations,
        "variant": row.variant,
        "trials": row.trials,
        "idle_time": row.idle_times,
        "cut_in_5_stages": row.cut(PUBLISHED_STAGES),
        "cut": row.cut(),
    }
