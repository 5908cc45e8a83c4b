"""Tables 1 and 2 of Gądek-Madeja and Wala, 1984, run on our polystyrene plant, and then at 100,000 trials."""

from collections.abc import Sequence
from functools import partial
from statistics import median
from typing import Any, NamedTuple

from kwsp.db.examples import examples_folder
from kwsp.db.files import load_control
from kwsp.model.control import Campaigns, Control
from kwsp.model.objective import Objective
from kwsp.model.project import Project
from kwsp.papers.findings import Finding, findings_document
from kwsp.papers.table import ReplayRow, ReplayTable, example, simulated
from kwsp.search.meter import Meter
from kwsp.search.progress import Budget, Monitor
from kwsp.tuning.parameters import campaign_groups
from kwsp.tuning.presets import cost_of, try_out
from kwsp.tuning.search import Evolution, evolve, monte_carlo
from kwsp.tuning.space import Range, Space
from kwsp.tuning.trials import Trials
from kwsp.tuning.workers import Runner, open_workers

TITLE = "Polystyrene campaigns (Gądek-Madeja and Wala, 1984)"
PAPER_TRIALS, MANY_TRIALS = 150, 100_000
BEST_BY_HAND = 380  # which the paper's planner did not reach in 20 to 30 trials
_HEADINGS = ("g0", "g", "N0", "Best Q", "At trial", "Mean Q", "Mean Q/trials per stage")
_NOTE = (
    "The paper prints neither its orders, its processing times, nor its rule for a campaign's size. Our orders were "
    "drawn once at random. Our processing times are constants that we chose, and they set the level of Q: that it is "
    "near the paper's is no evidence. Compare only the pattern."
)
# The paper's two searches differ by 1.5% in their median best.
_TIE = 0.02


class Figures(NamedTuple):
    """A search's result in batches finished: the best, the trial that found it, and each stage's mean and size."""

    best: float
    best_trial: int
    stages: Sequence[tuple[float, int]]

    @property
    def trials(self) -> int:
        return sum(size for _, size in self.stages)

    @property
    def mean(self) -> float:
        return sum(mean * size for mean, size in self.stages) / self.trials

    def stages_text(self) -> str:
        return " ".join(f"{mean:.0f}/{size}" for mean, size in self.stages)

    def document(self) -> dict[str, Any]:
        stages = [{"mean": mean, "trials": size} for mean, size in self.stages]
        return {"best": self.best, "best_trial": self.best_trial, "mean": self.mean, "stages": stages}


class Setting(NamedTuple):
    """A column's settings: the edges of the first and later cubes, and the size of stage 0. Monte Carlo has `g0`."""

    g0: int
    g: int | None = None
    n0: int | None = None

    @property
    def method(self) -> str:
        return "monte-carlo" if self.g is None else "evolution"


# As printed, although Table 1 gives g0 = 20 twice and some columns of Table 2 do not add up to 150 trials.
PUBLISHED = [
    (Setting(50), Figures(483, 118, [(221, 150)])),
    (Setting(30), Figures(480, 71, [(214, 150)])),
    (Setting(20), Figures(477, 125, [(208, 150)])),
    (Setting(20), Figures(477, 63, [(188, 150)])),
    (Setting(5), Figures(477, 8, [(166, 150)])),
    (Setting(50, 10, 20), Figures(485, 97, [(224, 20), (234, 2), (405, 37), (368, 38), (422, 53)])),
    (Setting(50, 50, 5), Figures(498, 142, [(275, 5), (270, 45), (326, 80), (453, 7), (468, 13)])),
    (Setting(30, 10, 20), Figures(475, 21, [(224, 20), (369, 120)])),
    (Setting(30, 5, 20), Figures(475, 53, [(233, 20), (373, 25), (471, 9), (355, 95)])),
    (Setting(20, 10, 20), Figures(488, 127, [(225, 20), (350, 97), (384, 23)])),
    (Setting(20, 5, 20), Figures(475, 21, [(225, 20), (343, 120)])),
    (Setting(10, 5, 20), Figures(481, 51, [(156, 20), (375, 15), (391, 4), (448, 11), (407, 103)])),
    (Setting(10, 5, 10), Figures(486, 57, [(184, 10), (301, 30), (350, 17), (387, 93)])),
    (Setting(5, 10, 20), Figures(488, 101, [(118, 20), (165, 80), (330, 50)])),
    (Setting(5, 5, 20), Figures(477, 21, [(118, 20), (230, 120)])),
    (Setting(5, 5, 10), Figures(484, 11, [(146, 10), (178, 140)])),
]
# The first column of each table goes on, with the same seed.
_CONTINUED = (0, 5)


def replay(monitor: Monitor, many: int = MANY_TRIALS) -> ReplayTable:
    """Search once for each published column, whose number is the seed. Two go on to `many` trials, unless it is 0."""
    project, untuned = example("polystyrene"), load_control(examples_folder() / "polystyrene.control.json")
    start, by_hand = Control(campaigns=Campaigns(group=campaign_groups(project)[0])), -cost_of(project, untuned)
    try_out(project, start)
    searches = [(column, PAPER_TRIALS) for column in range(len(PUBLISHED))] + [(at, many) for at in _CONTINUED if many]
    rows, notes = [], [_legend(project)]
    records: list[dict[str, Any]] = []
    with open_workers(Budget()) as workers:
        for column, most_trials in searches:
            if records and monitor.stopped:
                break
            (setting, published), is_continued = PUBLISHED[column], column < len(records)
            meter = Meter(Budget(evaluations=most_trials, seed=column + 1), monitor)
            ours, control = _search(project, start, setting, Runner(workers, meter))
            if is_continued:
                notes.append(_continuation(setting, ours, records[column]["ours"]["best"]))
            else:
                solutions = partial(simulated, project, {"Untuned": untuned, "Found": control})
                rows.append(ReplayRow(_cells(setting, ours, published), solutions))
            records.append(
                {"method": setting.method, **setting._asdict(), "trials": ours.trials, "seed": column + 1}
                | {"ours": ours.document(), "published": None if is_continued else published.document()}
                | {"control": control.model_dump(mode="json", exclude_none=True)}
            )
    notes.append(f"The example's own rule, untuned: {by_hand:.0f} (the paper's planner stayed under {BEST_BY_HAND}).")
    hand = {"ours": by_hand, "published_below": BEST_BY_HAND}
    document: dict[str, Any] = {"replay": "polystyrene", "note": _NOTE, "by_hand": hand, "rows": records}
    findings = _findings(records[: len(PUBLISHED)], by_hand) if len(records) >= len(PUBLISHED) else []
    document["findings"] = findings_document(findings)
    return ReplayTable(TITLE, _HEADINGS, rows, [*map(str, findings), *notes, _NOTE], document)


def _findings(records: list[dict[str, Any]], untuned: float) -> list[Finding]:
    def medians(figure: str) -> list[float]:
        methods = ("monte-carlo", "evolution")
        return [median(each["ours"][figure] for each in records if each["method"] == method) for method in methods]

    (drawn, evolved), (drawn_mean, evolved_mean) = medians("best"), medians("mean")
    beaten = sum(each["ours"]["best"] > untuned for each in records)
    return [
        Finding(
            "the two searches tie",
            abs(drawn - evolved) <= _TIE * max(drawn, evolved),
            f"median best Q {drawn:.0f} by Monte Carlo and {evolved:.0f} by evolution",
        ),
        Finding(
            "evolution's trials are better on average",
            evolved_mean > drawn_mean,
            f"median mean Q {evolved_mean:.0f} against {drawn_mean:.0f}",
        ),
        Finding(
            "every search beats a rule set by hand",
            beaten == len(records),
            f"{beaten} of {len(records)} beat the example's untuned rule, which only stands in for a planner",
        ),
    ]


def _search(project: Project, start: Control, setting: Setting, runner: Runner) -> tuple[Figures, Control]:
    # The paper does not say where its cubes lie; ours are centred on 0.
    cube = [Range(f"campaigns.c{number}", -setting.g0 / 2, setting.g0 / 2) for number in range(1, 9)]
    space, objective = Space([project], start, cube, bounded=False), Objective.parse(project.objective)
    trials = Trials(runner, objective)
    if setting.g is None or setting.n0 is None:
        monte_carlo(space, trials)
    else:
        evolve(space, trials, Evolution(first=setting.n0, keep=5, edge=setting.g / setting.g0))
    stages = [(objective.value_of_cost(stage.mean), stage.size) for stage in trials.stages]
    ours = Figures(objective.value_of_cost(trials.best_cost), trials.improvements[-1][0], stages)
    return ours, trials.best_control or start


def _cells(setting: Setting, ours: Figures, published: Figures) -> list[str]:
    pairs = [(ours.best, published.best), (ours.best_trial, published.best_trial), (ours.mean, published.mean)]
    stages = f"{ours.stages_text()}\n({published.stages_text()})" if setting.g else ""
    return [*(str(each or "") for each in setting), *(f"{own:.0f} ({paper:.0f})" for own, paper in pairs), stages]


def _legend(project: Project) -> str:
    return (
        f"Q is the batches finished in the month, of {sum(order.quantity for order in project.orders)} ordered. "
        f"Published figures are in brackets. Each row has {PAPER_TRIALS} trials: of Monte Carlo where only g0 is "
        "given (Table 1), and otherwise of the evolutionary search with l = 5 (Table 2)."
    )


def _continuation(setting: Setting, ours: Figures, earlier_best: float) -> str:
    return (
        f"The first {setting.method} row, continued to {ours.trials:,} trials: best Q {ours.best:.0f} at trial "
        f"{ours.best_trial:,}, {ours.best - earlier_best:+.0f} on {earlier_best:.0f}."
    )
