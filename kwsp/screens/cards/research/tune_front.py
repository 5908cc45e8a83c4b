"""The Tune card's front: formulas by length and gain, of which any can be taken."""

from dataclasses import dataclass

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Static

from kwsp.report.tuning.front import forecast_text, gain_text, interval_text, option_in_words, recommended, rules_text
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import plain
from kwsp.tuning.genetic.guarded import Option
from kwsp.tuning.tune import Tuned

_BAR_WIDTH = 12
_EMPTY = "No formulas yet. Add an order book (a), or choose genetic programming as the method, and press r."


class FormulaFront(Vertical):
    DEFAULT_CSS = """
    FormulaFront > FilterTable { min-height: 4; }
    FormulaFront > .formula { height: auto; max-height: 55%; }
    """

    @dataclass
    class Taken(Message):
        option: Option

    def __init__(self) -> None:
        super().__init__()
        self._recommended: Option | None = None
        self._greatest_gain = 0.0
        columns = [
            Column("", lambda each: "*" if each == self._recommended else ""),
            Column("Length", lambda each: str(each.length), right=True),
            Column("Gain", lambda each: gain_text(each.gain), right=True),
            Column("", self._bar),
            Column("95% interval", lambda each: interval_text(each.gain), right=True),
        ]
        self.table = FilterTable(columns, empty=_EMPTY)
        self._forecast, self._formula = Static(classes="note"), Static(classes="formula")

    def compose(self) -> ComposeResult:
        yield self._forecast
        yield self.table
        yield self._formula

    def show(self, tuned: Tuned | None) -> None:
        front = tuned.discovery.front if tuned and tuned.discovery else []
        self._recommended = recommended(tuned) if tuned else None
        self._greatest_gain = max((each.gain.expected for each in front if each.gain), default=0.0)
        self._forecast.update(plain(f"{forecast_text(tuned)} Enter takes a formula." if tuned and front else ""))
        # The recommended one is the longest, so it comes first and has the cursor.
        self.table.set_rows(front[::-1])
        self._describe(self.table.current)

    def _bar(self, option: Option) -> str:
        gain = option.gain.expected if option.gain else 0.0
        return "█" * round(_BAR_WIDTH * gain / self._greatest_gain) if gain > 0 else ""

    def _describe(self, option: Option | None) -> None:
        self._formula.update(
            plain("\n".join([*rules_text(option.control), *option_in_words(option)]) if option else "")
        )

    def on_filter_table_highlighted(self, event: FilterTable.Highlighted) -> None:
        self._describe(event.item)

    def on_filter_table_chosen(self, event: FilterTable.Chosen) -> None:
        event.stop()
        self.post_message(self.Taken(event.item))
