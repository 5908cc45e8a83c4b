"""The three tables of Wala and Gądek-Madeja (1990), simulated on our drawing of their chemical plant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np

from kwsp.model.control import Control, LotSize, LotTiming, Priority
from kwsp.model.fields import Transfer
from kwsp.model.project import Project
from kwsp.papers.chemical_plant import drawn_plant
from kwsp.papers.findings import Finding, findings_document, rank_correlation
from kwsp.papers.table import ReplayRow, ReplayTable, example, simulated
from kwsp.search.progress import Monitor
from kwsp.sim.core.loop import simulate_each
from kwsp.sim.simulator import Engine, Simulator

Makespans = Sequence[tuple[float, float]]

DRAWINGS = 100
_NOTE = (
    "The figures are makespans. The paper gives orders 1-9 and the changeovers only as ranges; ours were drawn once "
    "from those ranges (seed 1990), so compare the patterns and not the digits. It gives no signs for the priorities: "
    "that the largest volume goes first at the mixer was chosen by comparison with its tables."
)
# A correlation from here up counts as agreement, and a spread of makespans from here up as several percent.
_AGREEMENT, _SEVERAL_PERCENT = 0.5, 0.03
_PATHS = {
    "max_size": "lot_size.maximum",
    "min_size": "lot_size.minimum",
    "w11": "lot_size.w11",
    "w12": "lot_size.w12",
    "w21": "lot_timing.w21",
}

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
    """H1 as the paper sets it for each group. The signs are ours, and the mixer's was chosen to fit the tables."""
    weighed = {
        "reactors": {"time": -1},
        "additives": {"time": -1},
        "mixer": {"volume": 1},
        "packing": {"changeover": -1},
    }
    procedure = "wielkosc-1" if min_size is None else "wielkosc-2"
    return Control(
        groups={group: Priority(rule="H1", weights=weights) for group, weights in weighed.items()},
        lot_size=LotSize(procedure=procedure, minimum=min_size, maximum=max_size, w11=w11, w12=w12),
        lot_timing=LotTiming(w21=w21),
        watched_group="mixer",
        transfer=transfer,
    )


def replay(table: PaperTable, monitor: Monitor, drawings: int = DRAWINGS) -> ReplayTable:
    """Simulate each row twice: with lots that move whole, and item by item. Then do so on fresh drawings."""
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
    ours = [(each["whole_lot"]["ours"], each["item_by_item"]["ours"]) for each in records]
    own = correlation(table, ours)
    seeds = (seed for seed in range(1, drawings + 1) if not monitor.stopped)
    fresh = [correlation(table, makespans(table, drawn_plant(int(table.example[-1]), seed))) for seed in seeds]
    findings, name = list(_findings(table, ours, own, fresh)), f"table{table.number}"
    notes = [
        *(f"Table {table.number}. {finding}" for finding in findings),
        "Whole: lots move whole. Items: item by item.",
        _NOTE,
    ]
    agreement = {"ours": own, "drawings": len(fresh), "median": median(fresh) if fresh else None}
    document = {name: records, f"{name}_correlation": agreement, f"{name}_findings": findings_document(findings)}
    return ReplayTable(table.heading, headings, rows, notes, document | {"note": _NOTE})


def replay_at_once(table: PaperTable, monitor: Monitor) -> ReplayTable:
    """Without the fresh drawings if they would have to wait for the compiler."""
    return replay(table, monitor, DRAWINGS if simulate_each.is_cached else 0)


def makespans(table: PaperTable, project: Project, engine: Engine = "compiled") -> Makespans:
    """For each row: with lots that move whole, and item by item."""
    values, paths = [row[:-2] for row in table.rows], [_PATHS[name] for name in table.settings]
    settings = dict(zip(table.settings, values[0], strict=True))
    controls = [paper_control(**settings), paper_control(**settings, transfer=1)]
    whole, items = (Simulator(project, each, engine=engine).evaluate(paths, values).tolist() for each in controls)
    return list(zip(whole, items, strict=True))


def correlation(table: PaperTable, ours: Makespans) -> float:
    """The rank correlation with all the published figures of a table, in both its columns."""
    cells = (pair for own, row in zip(ours, table.rows, strict=True) for pair in zip(own, row[-2:], strict=True))
    own, published = zip(*(pair for pair in cells if pair[1] is not None), strict=True)
    return rank_correlation(own, published)


def _findings(table: PaperTable, ours: Makespans, own: float, fresh: Sequence[float]) -> Iterator[Finding]:
    least, most = min(map(min, ours)), max(map(max, ours))
    matters = most > (1 + _SEVERAL_PERCENT) * least
    yield Finding("lot sizing moves the makespan by several percent", matters, f"{least:.0f} to {most:.0f}")
    if table.number == 3:
        fixed = min(map(min, makespans(TABLES[1], example(table.example), "auto")))
        yield Finding("size by load beats the best fixed size", least < fixed, f"{least:.0f} against {fixed:.0f}")
    else:
        (unsplit, _), *split = ours
        best = min(whole for whole, _ in split)
        yield Finding("some split beats lots of 12", best < unsplit, f"{best:.0f} against {unsplit:.0f}")
        singles = [pair for pair, row in zip(ours, table.rows, strict=True) if row[0] == 1]
        yield Finding("with lots of 1 the two columns are equal", all(whole == items for whole, items in singles))
    evidence = f"Spearman {own:+.2f} on our drawing"
    if fresh:
        low, middle, high = np.quantile(fresh, [0.25, 0.5, 0.75])
        evidence += f"; over {len(fresh)} others, median {middle:+.2f} and quartiles {low:+.2f} to {high:+.2f}"
    claim = f"the order of the rows, with a correlation of {_AGREEMENT} or more"
    yield Finding(claim, min(own, median(fresh or [own])) >= _AGREEMENT, evidence)
