"""The menu. A card's module is imported only when it is first visited."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from kwsp.screens.card import Card


class Entry(NamedTuple):
    name: str
    key: str
    title: str
    summary: str

    def create(self) -> "Card":
        """The card `best_five` is the class `BestFiveCard` of the module `kwsp.screens.best_five`."""
        module = import_module(f"kwsp.screens.{self.name}")
        return getattr(module, f"{self.name.title().replace('_', '')}Card")()


SECTIONS = [
    [
        Entry("start", "0", "Start", "Recent projects, the examples, a new project"),
        Entry("plant", "1", "Production system", "Machines, stores, changeovers and the calendar"),
        Entry("technologies", "2", "Technologies", "How each product is made"),
        Entry("orders", "3", "Orders", "What is to be made, and by when"),
        Entry("objective", "4", "Objective", "What makes one schedule better than another"),
    ],
    [
        Entry("control", "5", "Control algorithm", "Priority functions, lot sizes and lot timing"),
        Entry("simulate", "6", "Simulate", "The Gantt chart and the course of the process"),
        Entry("best_five", "7", "Best five", "The best solutions so far, compared"),
        Entry("improve", "8", "Improve", "Stage two: reorder the operations of a solution"),
        Entry("log", "9", "Experiment log", "Every run, ready to be restored"),
        Entry("replay", "P", "Replay", "The published tables beside ours"),
    ],
    [
        Entry("tune", "T", "Tune", "Search for a control algorithm"),
        Entry("sweep", "W", "Sweep", "The objective over a range of parameters"),
        Entry("robustness", "B", "Robustness", "How an algorithm stands disturbed times"),
        Entry("exact", "X", "Exact method", "Multistage programming, with a proof"),
    ],
    [
        Entry("replan", "N", "Re-plan", "Adopt a plan, and plan again when things change"),
        Entry("spreadsheets", "D", "Spreadsheets", "Import orders; the project as a workbook"),
        Entry("export", "E", "Export", "The schedule for the shop floor"),
        Entry("planning", "L", "Load planning", "What to run in each period, under uncertainty"),
    ],
]
CARDS = {entry.name: entry for section in SECTIONS for entry in section}
