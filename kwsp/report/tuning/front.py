"""What a guarded search found: the gain to expect, and the front of length against gain."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from kwsp.model.control import Control
from kwsp.priority.words import in_words
from kwsp.report.algorithm import priority_text
from kwsp.report.tuning.text import line, plain_table
from kwsp.tuning.genetic.forecast import Gain
from kwsp.tuning.genetic.genome import HOLD, SHARED
from kwsp.tuning.genetic.guarded import Option
from kwsp.tuning.tune import Tuned


def gain_text(gain: Gain | None) -> str:
    return "-" if gain is None else f"{gain.expected:+.1%}"


def interval_text(gain: Gain | None) -> str:
    return "-" if gain is None else f"{gain.low:+.1%} to {gain.high:+.1%}"


def rules_text(control: Control) -> list[str]:
    """A line for each priority function and each hold."""
    lines = [f"{group}: {priority_text(priority)}" for group, priority in control.groups.items()]
    lines.append(("elsewhere: " if lines else "") + priority_text(control.priority))
    return lines + [f"hold at {group} while {formula}" for group, formula in control.holds.items()]


def option_in_words(option: Option) -> list[str]:
    """A line for each formula."""
    lines = []
    for place, formula in option.genome.formulas if option.genome else ():
        where = f"At {place.group}: " if place != SHARED else "Elsewhere: " if option.control.groups else ""
        lines.append(where + in_words(formula, "Holds back" if place.role == HOLD else "Favours"))
    return [*lines[1:], *lines[:1]] if option.control.groups else lines


def recommended(tuned: Tuned) -> Option | None:
    """The option that was handed back; None if a preset or the start was."""
    return None if tuned.discovery is None or tuned.kept else tuned.discovery.winner


def forecast_text(tuned: Tuned) -> str:
    assert tuned.discovery is not None
    found, rival = tuned.discovery, tuned.discovery.rival_title
    books = f"{found.test_books:,} resampled order books that the search never saw"
    if (winner := recommended(tuned)) is None:
        if not found.test_books:
            return f"The search ended before it had found anything better. Use {tuned.kept}."
        where = f"{rival} on {books}" if found.is_disproved else "the presets on your own order books"
        return f"Nothing that was found surely beats {where}. Use {tuned.kept}."
    if winner.gain is None:
        return "The gain on new orders could not be measured. Give the search more time, or hold an order book out."
    interval = interval_text(winner.gain)
    return f"Expected gain over {rival}: {gain_text(winner.gain)} (95% interval {interval}), on {books}."


def front_report(tuned: Tuned) -> Iterator[RenderableType]:
    if tuned.discovery is None or not any(option.gain for option in tuned.discovery.front):
        return
    rows = [
        (
            "*" if option == recommended(tuned) else "",
            str(option.length),
            gain_text(option.gain),
            interval_text(option.gain),
            Text("\n").join(map(line, rules_text(option.control))),
        )
        for option in tuned.discovery.front
    ]
    table = plain_table(["", "Length", "Gain", "95% interval", "Formula"], rows, words=(0, 4))
    for column in table.columns[:4]:
        column.no_wrap = True
    yield table
    yield line(f"Length counts names and numbers. Gains are over {tuned.discovery.rival_title}.", "dim")


def discovery_document(tuned: Tuned) -> dict[str, Any]:
    assert tuned.discovery is not None
    winner = recommended(tuned)

    def gain(option: Option | None) -> dict[str, float] | None:
        return option.gain._asdict() if option and option.gain else None

    front = [
        {"length": option.length, "gain": gain(option), "recommended": option == winner}
        | {"words": option_in_words(option), "control": option.control.model_dump(mode="json", exclude_none=True)}
        for option in tuned.discovery.front
    ]
    rival, books = tuned.discovery.rival_title, tuned.discovery.test_books
    return {"forecast": {"gain": gain(winner), "against": rival, "books": books}, "front": front}
