"""The result of tuning, as text and as a JSON document."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from kwsp.model.objective import Objective
from kwsp.report.text import figure
from kwsp.report.tuning.front import discovery_document, forecast_text, option_in_words, recommended
from kwsp.report.tuning.text import algorithm_table, line, number, or_null, plain_table
from kwsp.tuning.evol import Story
from kwsp.tuning.parameters import ParameterSet
from kwsp.tuning.request import METHODS
from kwsp.tuning.tune import BookCosts, Tuned

_MOST_STAGES = 24


def verdict(tuned: Tuned) -> Group:
    """What was found, and how it compares."""
    parts = [*_summary(tuned), "", *_comparisons(tuned), "", algorithm_table(tuned.control, tuned.project)]
    if (winner := recommended(tuned)) is not None:
        parts += map(line, option_in_words(winner))
    return Group(*parts)


def _summary(tuned: Tuned) -> Iterator[Text]:
    overall, value = tuned.overall, tuned.objective.value_of_cost
    facts = [f"{overall.size:,} trials in {tuned.seconds:.1f} s"]
    if tuned.discovery is not None:
        facts.append(f"{tuned.objective} {number(value(overall.best))} on the given order books")
    elif tuned.improvements:
        facts.append(f"best {tuned.objective} {number(value(overall.best))} at trial {tuned.improvements[-1][0]:,}")
        facts.append(f"mean {number(value(overall.mean))}")
    yield Text.assemble((f"{METHODS[tuned.method]}: ", "bold"), ", ".join(facts), ".")
    if overall.failed:
        yield line(f"{overall.failed:,} trials gave no schedule, as when a formula divides by zero or a window closes.")
    if tuned.story is not None:
        yield line(f"It ended after {len(tuned.story.steps) - 1} stages, because {tuned.story.ending}.")
    if tuned.discovery is not None:
        yield line(forecast_text(tuned), "bold")
    elif tuned.kept is not None:
        yield line(f"No trial beat {tuned.kept}, which is kept.")


def _comparisons(tuned: Tuned) -> Iterator[RenderableType]:
    objective, rows = tuned.objective, []
    for each in tuned.comparisons:
        start, preset, found = (
            number(objective.value_of_cost(cost)) for cost in (each.start, each.preset_cost, each.tuned)
        )
        book = f"{each.book} (held out)" if each.held_out else each.book
        rows.append((book, start, f"{each.preset} {preset}", found, _gain_in_words([each])))
    yield plain_table(["Order book", "Start", "Best preset", "Tuned", "Gain"], rows)
    if not tuned.all_presets_tried:
        yield line("Some presets were not tried, for lack of time.")
    if held_out := [each for each in tuned.comparisons if each.held_out]:
        ours, theirs = (number(objective.value_of_cost(cost)) for cost in _means(held_out))
        yield line(
            f"On orders that it has not seen: {ours} against {theirs} for each book's best preset, "
            f"{_gain_in_words(held_out)}.",
            "bold",
        )
    elif tuned.discovery is None and tuned.kept is None and tuned.method == "auto" and not tuned.ranges:
        yield line("This algorithm is fitted to these orders. For one that carries over, tune with resampling.")


def _means(comparisons: Sequence[BookCosts]) -> tuple[float, float]:
    return fmean(each.tuned for each in comparisons), fmean(each.preset_cost for each in comparisons)


def gain(comparisons: Sequence[BookCosts]) -> float | None:
    """The share of the best presets' cost that the tuned algorithm saves; negative where it does worse."""
    found, preset = _means(comparisons)
    if found == preset and math.isfinite(found):
        return 0.0
    return or_null((preset - found) / abs(preset)) if preset else None


def _gain_in_words(comparisons: Sequence[BookCosts]) -> str:
    (found, preset), share = _means(comparisons), gain(comparisons)
    if found == preset:
        return "the same"
    return f"{'' if share is None else f'{abs(share):.1%} '}{'better' if found < preset else 'worse'}"


def stages(tuned: Tuned) -> RenderableType:
    value = tuned.objective.value_of_cost
    if tuned.story is not None:
        return _evol_stages(tuned.story, tuned.objective)
    rows = [(each.name, f"{each.size:,}", number(value(each.mean)), number(value(each.best))) for each in tuned.stages]
    return plain_table(["Stage", "Trials", "Mean", "Best"], _shortened(rows))


def _evol_stages(story: Story, objective: Objective) -> RenderableType:
    rows = [
        (
            str(stage),
            f"{step.trials:,}",
            step.correction or "start",
            f"{step.pair[0] if step.correction == 'load' else '-'}:{step.pair[1]:g}" if step.pair else "",
            f"{step.raised:,}" if step.raised else "",
            number(objective.value_of_cost(step.cost)),
            figure(step.idle_time),
        )
        for stage, step in enumerate(story.steps)
    ]
    headings = ["Stage", "Trials", "Correction", "a1:a2", "Raised", "Objective", "Idle"]
    return plain_table(headings, _shortened(rows), words=(0, 2))


def _shortened(rows: Sequence[tuple[str, ...]]) -> Sequence[tuple[str, ...]]:
    half = _MOST_STAGES // 2
    return rows if len(rows) <= _MOST_STAGES + 1 else [*rows[:half], ("...",), *rows[-half:]]


def parameter_table(offer: ParameterSet) -> RenderableType:
    usual = {each.path for each in offer.usual()}
    rows = [
        ("*" if path in usual else "", path, f"{each.range.low:g}:{each.range.high:g}", each.meaning)
        for path, each in offer.parameters.items()
        if not path.startswith("groups.") or path in usual
    ]
    table, groups = plain_table(["", "Parameter", "Usual range", "Meaning"], rows, words=(1, 3)), offer.scales.groups
    table.columns[1].no_wrap = True
    return Group(
        table,
        line("* is varied by Monte Carlo and evolution unless you choose."),
        line(f"Each weight also exists per group, as groups.NAME.weights.WEIGHT, for: {', '.join(groups)}."),
    )


def tuning_document(tuned: Tuned) -> dict[str, Any]:
    """It holds no timings, so that equal searches give equal documents."""

    def value(cost: float) -> float | None:
        return or_null(tuned.objective.value_of_cost(cost))

    held_out = [each for each in tuned.comparisons if each.held_out]
    document = {
        "method": tuned.method,
        "control": tuned.control.model_dump(mode="json", exclude_none=True),
        "kept": tuned.kept,
        "parameters": {each.path: [each.low, each.high] for each in tuned.ranges},
        "trials": tuned.overall.size,
        "failed": tuned.overall.failed,
        "best": value(tuned.overall.best),
        "best_trial": tuned.improvements[-1][0] if tuned.improvements else None,
        "mean": value(tuned.overall.mean),
        "improvements": [[trial, value(cost)] for trial, cost in tuned.improvements],
        "stages": [
            {"name": each.name, "trials": each.size, "mean": value(each.mean), "best": value(each.best)}
            for each in tuned.stages
        ],
        "books": [
            {"name": each.book, "held_out": each.held_out, "start": value(each.start), "best_preset": each.preset}
            | {"preset": value(each.preset_cost), "tuned": value(each.tuned), "gain": gain([each])}
            for each in tuned.comparisons
        ],
        "held_out_gain": gain(held_out) if held_out else None,
    }
    if tuned.discovery is not None:
        document |= discovery_document(tuned)
    if (story := tuned.story) is not None:
        steps = [
            {"correction": each.correction or None, "pair": each.pair, "raised": each.raised, "trials": each.trials}
            | {"value": value(each.cost), "idle_time": each.idle_time}
            for each in story.steps
        ]
        loads = {
            name: {"t": load.times.tolist(), "y": load.values.tolist()} for name, load in story.loads_after.items()
        }
        document["evol"] = {"ending": story.ending, "stages": steps, "load": loads}
    return document
