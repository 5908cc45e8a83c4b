"""The three tables of Wala and Gądek-Madeja (1990), simulated on our drawing of their chemical plant."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from kwsp.model.control import Control, LotSize, LotTiming, Priority
from kwsp.model.fields import Transfer
from kwsp.papers.table import ReplayRow, ReplayTable, example, simulated
from kwsp.search.progress import Monitor

_NOTE = (
    "The figures are makespans. The paper gives orders 1-9 and the changeovers only as ranges; ours were drawn once "
    "from those ranges (seed 1990) and not fitted, so compare the patterns and not the digits."
)

# Each row: its settings, then the published makespans with lots moving whole and item by item.
_TABLE_1 = [
    (12, 0, 810, 830), (6, 0, 780, 807), (6, 200, 780, 807), (4, 0, 800, 762), (4, 100, 800, 762),
    (3, 0, 786, 791), (3, 50, 786, 791), (3, 100, 800, 791), (2, 0, 736, 741), (2, 20, 736, 741),
    (2, 50, 770, 770), (1, 0, 767, 767), (1, 20, 828, 828), (1, 50, 787, 787),
]  # fmt: skip
_TABLE_2 = [
    (12, 0, 807, 787), (6, 0, 808, 783), (6, 100, 808, 783), (6, 300, 734, 734), (6, 400, 741, 715),
    (4, 0, 745, 745), (4, 100, 745, 745), (4, 200, 738, 758), (3, 0, 736, 732), (3, 50, 736, 732),
    (3, 100, 743, 739), (3, 150, 706, 700), (3, 170, 706, 701), (3, 200, 723, 716), (2, 0, 754, 754),
    (2, 50, 734, 734), (2, 100, 763, 763), (1, 0, 745, 745), (1, 50, 754, 754),
]  # fmt: skip
_TABLE_3 = [
    (12, 2, 12, -1, 0, 817, 789), (12, 2, 12, -1, 100, 807, 782), (12, 1, 12, -4, 0, 761, 741),
    (12, 1, 12, -4, 100, 771, 762), (12, 1, 12, -10, 0, 712, 701), (12, 1, 12, -10, 100, 733, 697),
    (6, 2, 6, -1, 0, 744, 781), (6, 2, 6, -1, 100, 777, 772), (6, 2, 6, -3, 0, 728, 714),
    (6, 2, 6, -3, 100, 758, 714), (4, 2, 4, -1, 0, 705, 753), (4, 2, 4, -1, 100, 734, 734),
    (3, 2, 3, -1, 0, 728, None), (3, 2, 3, -1, 100, 763, None),
]  # fmt: skip


@dataclass(frozen=True)
class PaperTable:
    """A published table: the example that it was made on, the names of its settings, and its rows."""

    number: int
    example: str
    title: str
    settings: tuple[str, ...]
    rows: Sequence[tuple[Any, ...]]

    @property
    def heading(self) -> str:
        return f"Chemical plant, 1990. {self.title}"


TABLES = (
    PaperTable(1, "chemical-1", "Table 1: example 1, fixed size and interval", ("max_size", "w21"), _TABLE_1),
    PaperTable(2, "chemical-2", "Table 2: example 2, fixed size and interval", ("max_size", "w21"), _TABLE_2),
    PaperTable(
        3,
        "chemical-2",
        "Table 3: example 2, size by the mixer's queue, fixed interval",
        ("max_size", "min_size", "w11", "w12", "w21"),
        _TABLE_3,
    ),
)


def paper_control(
    max_size: int = 12,
    w21: int = 0,
    min_size: int | None = None,
    w11: int = 0,
    w12: int = 0,
    transfer: Transfer = "lot",
) -> Control:
    """H1 as the paper sets it for each group. It gives no signs; putting the smallest value first is our reading."""
    weighed = {"reactors": "time", "additives": "time", "mixer": "volume", "packing": "changeover"}
    procedure = "wielkosc-1" if min_size is None else "wielkosc-2"
    return Control(
        groups={group: Priority(rule="H1", weights={name: -1}) for group, name in weighed.items()},
        lot_size=LotSize(procedure=procedure, minimum=min_size, maximum=max_size, w11=w11, w12=w12),
        lot_timing=LotTiming(w21=w21),
        watched_group="mixer",
        transfer=transfer,
    )


def replay(table: PaperTable, monitor: Monitor) -> ReplayTable:
    """Simulate each row twice: with lots that move whole, and item by item. It is too quick to need the monitor."""
    project, rows, records = example(table.example), [], []
    for *values, whole_lot, item_by_item in table.rows:
        settings = dict(zip(table.settings, values, strict=True))
        controls = {"Whole": paper_control(**settings), "Items": paper_control(**settings, transfer=1)}
        solutions = simulated(project, controls)
        whole, items = (int(each.schedule.measures["makespan"]) for each in solutions.values())
        cells = ["-" if each is None else str(each) for each in (*values, whole, whole_lot, items, item_by_item)]
        rows.append(ReplayRow(cells, solutions.copy))
        records.append(
            settings
            | {"whole_lot": {"ours": whole, "published": whole_lot}}
            | {"item_by_item": {"ours": items, "published": item_by_item}}
        )
    headings = [*(name.removesuffix("_size") for name in table.settings), "Whole", "paper", "Items", "paper"]
    notes = ["Whole: lots move whole. Items: item by item.", _NOTE]
    return ReplayTable(table.heading, headings, rows, notes, {f"table{table.number}": records, "note": _NOTE})
