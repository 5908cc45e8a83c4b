"""The menu. A card's module is imported only when it is first visited."""

from importlib import import_module
from typing import NamedTuple

from kwsp.screens.cards.card import Card


class Entry(NamedTuple):
    section: str
    name: str
    key: str
    title: str
    summary: str

    def create(self) -> Card:
        """The card `best_five` is the class `BestFiveCard` of the module `cards.plan.best_five`."""
        module = import_module(f"kwsp.screens.cards.{self.section}.{self.name}")
        return getattr(module, f"{self.name.title().replace('_', '')}Card")()


SECTIONS = [
    [
        Entry("plant", "start", "0", "Start", "Recent projects, the examples, a new project"),
        Entry("plant", "plant", "1", "Production system", "Machines, stores, changeovers and the calendar"),
        Entry("plant", "technologies", "2", "Technologies", "How each product is made"),
        Entry("plant", "orders", "3", "Orders", "What is to be made, and by when"),
        Entry("plant", "objective", "4", "Objective", "What makes one schedule better than another"),
    ],
    [
        Entry("plan", "control", "5", "Control algorithm", "Priority functions, lot sizes and lot timing"),
        Entry("plan", "simulate", "6", "Simulate", "The Gantt chart and the course of the process"),
        Entry("plan", "best_five", "7", "Best five", "The best solutions so far, compared"),
        Entry("plan", "improve", "8", "Improve", "Stage two: reorder the operations of a solution"),
        Entry("plan", "log", "9", "Experiment log", "Every run, ready to be restored"),
        Entry("plan", "replay", "P", "Replay", "The published tables beside ours"),
    ],
    [
        Entry("research", "tune", "T", "Tune", "Search for a control algorithm"),
        Entry("research", "sweep", "W", "Sweep", "The objective over a range of parameters"),
        Entry("research", "robustness", "B", "Robustness", "How an algorithm stands disturbed times"),
        Entry("research", "exact", "X", "Exact method", "Multistage programming, with a proof"),
    ],
    [
        Entry("shop_floor", "replan", "N", "Re-plan", "Adopt a plan, and plan again when things change"),
        Entry("shop_floor", "spreadsheets", "D", "Spreadsheets", "Import orders; the project as a workbook"),
        Entry("shop_floor", "export", "E", "Export", "The schedule for the shop floor"),
        Entry("shop_floor", "planning", "L", "Load planning", "What to run in each period, under uncertainty"),
    ],
]
CARDS = {entry.name: entry for section in SECTIONS for entry in section}
