"""The replay of EVOL against idle time. The paper prints no instances, so the shops are drawn from fixed seeds."""

import random
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from kwsp.model.control import Control
from kwsp.model.objective import Objective
from kwsp.model.project import Group, Machine, Operation, Order, Project, Technology
from kwsp.papers.findings import Finding, findings_document
from kwsp.papers.table import ReplayRow, ReplayTable, simulated
from kwsp.report.tuning.text import number
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.tuning.evol import Evol, run_evol
from kwsp.tuning.presets import try_out
from kwsp.tuning.trials import Trials
from kwsp.tuning.workers import Runner, open_workers

TITLE = "EVOL: the machines' idle time after each stage"
PUBLISHED_CUT, PUBLISHED_STAGES = (0.15, 0.35), 5
VARIANTS = {"paper": Evol(corrections=["load"], rounds=1), "all four": Evol()}
_MOST_TRIALS = 2000
# Groups, products, pieces of each, and whether they are assembled.
_KINDS = [(4, 6, 2, False), (6, 8, 3, False), (10, 12, 4, False), (5, 6, 3, True), (8, 10, 3, True), (12, 16, 4, True)]
_SHOPS_OF_A_KIND = 8
_HEADINGS = ("Shop", "Variant", "Ops", "Cut", "Stages", "In all", f"Idle time, stages 0 to {PUBLISHED_STAGES}")
_NOTE = (
    'The paper prints no instances; these shops are drawn at random from fixed seeds, and start from fifo. "paper" '
    'uses its correction by load alone; "all four" adds the three that it only names, and tries parts of each. '
    "The paper's claim that the cost grows in proportion to the operations is not tested."
)


def shops() -> list[Project]:
    """Each kind in turn, with the seeds 1, 2, 3 and so on."""
    return [
        random_shop(seed, groups=groups, products=products, pieces=pieces, assembly=assembly)
        for seed, (groups, products, pieces, assembly) in enumerate(_KINDS * _SHOPS_OF_A_KIND, 1)
    ]


def replay(monitor: Monitor) -> ReplayTable:
    """Run EVOL on each shop from `fifo`: with the paper's correction alone, and with everything that KWSP adds."""
    start, records = Control(), []
    rows: list[ReplayRow] = []
    with open_workers(Budget()) as workers:
        for project, (variant, settings) in product(shops(), VARIANTS.items()):
            if rows and monitor.stopped:
                break
            try_out(project, start)
            meter = Meter(Budget(evaluations=_MOST_TRIALS), monitor)
            trials = Trials(Runner(workers, meter), Objective.parse(project.objective))
            idle_times = [step.idle_time for step in run_evol(project, start, trials, settings).steps]
            early, operations = idle_times[: PUBLISHED_STAGES + 1], _operation_count(project)
            cuts = [f"{_cut(early):.0%}", str(len(idle_times) - 1), f"{_cut(idle_times):.0%}"]
            cells = [project.name, variant, str(operations), *cuts, " ".join(map(number, early))]
            controls = {"fifo": start, "EVOL": trials.best_control or start}
            rows.append(ReplayRow(cells, partial(simulated, project, controls)))
            records.append(
                {"shop": project.name, "operations": operations, "variant": variant, "trials": trials.overall.size}
                | {"idle_time": idle_times, "cut_in_5_stages": _cut(early), "cut": _cut(idle_times)}
            )
    published = {"cut": PUBLISHED_CUT, "stages": [PUBLISHED_STAGES - 1, PUBLISHED_STAGES]}
    document: dict[str, Any] = {"replay": "evol", "note": _NOTE, "published": published, "rows": records}
    summary = _summary(records)
    findings = _findings(summary["paper"])
    document |= {"summary": summary, "findings": findings_document(findings)}
    return ReplayTable(TITLE, _HEADINGS, rows, [*map(str, findings), *_cuts_in_words(summary), _NOTE], document)


def _operation_count(project: Project) -> int:
    lengths = {technology.name: len(technology.operations) for technology in project.technologies}
    return sum(lengths[order.technology] for order in project.orders)


def _cut(idle_times: list[float]) -> float:
    """The share of the first idle time that is gone by the last."""
    return 1 - idle_times[-1] / idle_times[0] if idle_times[0] else 0.0


def _summary(records: list[dict[str, Any]]) -> dict[str, dict[str, float]]:
    """Per variant, of the cuts in five stages. A few shops have very large ones, so a mean would mislead."""
    summary, (least, most) = {}, PUBLISHED_CUT
    for variant in VARIANTS:
        if cuts := [record["cut_in_5_stages"] for record in records if record["variant"] == variant]:
            low, middle, high = np.quantile(cuts, [0.25, 0.5, 0.75]).tolist()
            summary[variant] = {"shops": len(cuts), "median": middle, "lower_quartile": low, "upper_quartile": high}
            summary[variant]["in_published_range"] = sum(least <= cut <= most for cut in cuts)
            summary[variant]["improved"] = sum(cut > 0 for cut in cuts)
    return summary


def _cuts_in_words(summary: dict[str, dict[str, float]]) -> Iterator[str]:
    for variant, cuts in summary.items():
        quartiles = f"{cuts['lower_quartile']:.0%} to {cuts['upper_quartile']:.0%}"
        yield f'Cut in {PUBLISHED_STAGES} stages by "{variant}": median {cuts["median"]:.0%}, quartiles {quartiles}.'


def _findings(cuts: dict[str, float]) -> list[Finding]:
    """Only the paper's own variant can bear it out."""
    (least, most), shops = PUBLISHED_CUT, cuts["shops"]
    return [
        Finding(
            "correcting by load cuts idle time", cuts["improved"] > shops / 2, f"in {cuts['improved']} of {shops} shops"
        ),
        Finding(
            f"4-5 stages cut it by {least * 100:.0f}-{most:.0%}",
            cuts["median"] >= least,
            f"median {cuts['median']:.0%}; {cuts['in_published_range']} of {shops} shops lie in that range",
        ),
    ]


def random_shop(seed: int, *, groups: int, products: int, pieces: int, assembly: bool = False) -> Project:
    """A shop of the kind for which EVOL was made: groups of like machines, and products in several pieces each.

    Each product visits most groups in an order of its own. With `assembly`, two branches meet at its end.
    """
    rng = random.Random(seed)
    sizes = {f"G{number}": rng.randint(1, 3) for number in range(1, groups + 1)}
    technologies = [_technology(f"P{number}", sizes, assembly, rng) for number in range(1, products + 1)]
    return Project(
        name=f"{'assembly' if assembly else 'jobs'} {products * pieces}x{groups} #{seed}",
        objective="idle_time",
        groups=[
            Group(name=name, machines=[Machine(name=f"{name}.{number}") for number in range(1, size + 1)])
            for name, size in sizes.items()
        ],
        technologies=technologies,
        orders=[
            Order(name=f"{technology.name}-{piece}", technology=technology.name)
            for technology in technologies
            for piece in range(1, pieces + 1)
        ],
    )


def _technology(name: str, sizes: dict[str, int], assembly: bool, rng: random.Random) -> Technology:
    route = rng.sample(list(sizes), rng.randint(max(3, len(sizes) * 2 // 3), len(sizes)))
    half, last = len(route) // 2, len(route) - 1
    after = {half: [], last: [f"step {half}", f"step {last}"]} if assembly else {}
    # A group with more machines gets longer operations, so that the loads are about equal.
    operations = [
        Operation(name=f"step {step + 1}", group=group, time=rng.randint(5, 40) * sizes[group], after=after.get(step))
        for step, group in enumerate(route)
    ]
    return Technology(name=name, operations=operations)
