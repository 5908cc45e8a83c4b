"""`kwsp replay shears`: the settings of multistage programming, side by side."""

import json
from dataclasses import asdict
from typing import Any

from kwsp.cli.console import console, watching
from kwsp.db.examples import EXAMPLES, examples_folder
from kwsp.db.files import load
from kwsp.papers.shears import ORDERS, Row, replay_shears
from kwsp.report.exact import replay_report


def replay(as_json: bool) -> None:
    project = load(examples_folder() / EXAMPLES["shears"].file)
    with watching() as monitor:
        rows = replay_shears(project, monitor)
    if as_json:
        print(json.dumps({"replay": "shears", "orders": ORDERS, "rows": [_document(row) for row in rows]}))
    else:
        console().print(replay_report(rows))


def _document(row: Row) -> dict[str, Any]:
    outcome = row.outcome
    return {
        "title": row.title,
        "settings": row.settings and asdict(row.settings),
        "losses": outcome.cost,
        "lower_bound": outcome.bound,
        "optimal": outcome.schedule.optimal,
        "error_bound": outcome.error_bound,
        "states": asdict(outcome.counts),
        "peak_bytes": row.peak_bytes,
        "cpu_seconds": row.cpu_seconds,
    }
