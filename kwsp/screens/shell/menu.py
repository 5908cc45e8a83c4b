"""The menu. A card's module is imported only when it is first visited."""

from importlib import import_module
from typing import NamedTuple

from kwsp.screens.cards.card import Card


class MenuEntry(NamedTuple):
    """A card's place in the menu: its folder, its module, its key and its words."""

    section: str
    name: str
    key: str
    title: str
    summary: str

    def create(self) -> Card:
        """The card `best_five` is the class `BestFiveCard` of the module `cards.plan.best_five`."""
        module = import_module(f"kwsp.screens.cards.{self.section}.{self.name}")
        return getattr(module, f"{self.name.title().replace('_', '')}Card")()


# With the lines between the sections, the menu just fits a terminal of 24 rows.
SECTIONS = [
    [
        MenuEntry("plant", "start", "0", "Start", "Recent projects, the examples, a new project"),
        MenuEntry("plant", "plant", "1", "Production system", "Machines, stores, changeovers and the calendar"),
        MenuEntry("plant", "technologies", "2", "Technologies", "How each product is made"),
        MenuEntry("plant", "orders", "3", "Orders", "What is to be made, and by when"),
        MenuEntry("plant", "resources", "R", "Resources", "People, tools and materials, and what is short"),
        MenuEntry("plant", "objective", "4", "Objective", "What makes one schedule better than another"),
        MenuEntry("plan", "control", "5", "Control algorithm", "Priority functions, lot sizes and lot timing"),
        MenuEntry("plan", "simulate", "6", "Simulate", "The Gantt chart and the course of the process"),
        MenuEntry("plan", "best_five", "7", "Best five", "The best solutions so far, compared"),
        MenuEntry("plan", "improve", "8", "Improve", "Stage two: reorder the operations of a solution"),
        MenuEntry("plan", "log", "9", "Experiment log", "Every run, ready to be restored"),
        MenuEntry("plan", "replay", "P", "Replay", "The published tables beside ours"),
    ],
    [
        MenuEntry("research", "tune", "T", "Tune", "Search for a control algorithm"),
        MenuEntry("research", "sweep", "W", "Sweep", "The objective over a range of parameters"),
        MenuEntry("research", "robustness", "B", "Robustness", "How an algorithm stands disturbed times"),
        MenuEntry("research", "exact", "X", "Exact method", "Multistage programming, with a proof"),
    ],
    [
        MenuEntry("shop_floor", "replan", "N", "Re-plan", "Adopt a plan, and plan again when things change"),
        MenuEntry("shop_floor", "spreadsheets", "D", "Spreadsheets", "Import orders; the project as a workbook"),
        MenuEntry("shop_floor", "export", "E", "Export", "The schedule for the shop floor"),
        MenuEntry("shop_floor", "planning", "L", "Load planning", "What to run in each period, under uncertainty"),
    ],
]
CARDS = {entry.name: entry for section in SECTIONS for entry in section}
