"""The table of the cards, as the menu lists them. A card's module is imported only when it is needed."""

from importlib import import_module
from typing import NamedTuple

from kwsp.screens.cards.card import Card


class CardInfo(NamedTuple):
    """A card's folder, module, key and words. In a narrow terminal the menu gives way to a card with a `chart`."""

    folder: str
    name: str
    key: str
    title: str
    summary: str
    chart: bool = False

    def load(self) -> type[Card]:
        """The card `best_five` is the class `BestFiveCard` of the module `cards.plan.best_five`."""
        module = import_module(f"kwsp.screens.cards.{self.folder}.{self.name}")
        return getattr(module, f"{self.name.title().replace('_', '')}Card")


# The entries under each heading. An entry is named after its first card, and has the others as tabs.
MENU = {
    "": [
        [
            CardInfo("plan", "overview", "O", "Overview", "What is late, what is short, and the bottleneck"),
            CardInfo("plant", "start", "0", "Start", "Recent projects, the examples, a new project"),
        ],
    ],
    "Plant": [
        [
            CardInfo("plant", "plant", "1", "Production system", "Machines, stores, changeovers and the calendar"),
            CardInfo("plant", "resources", "R", "Resources", "People, tools and materials, and what is short"),
        ],
        [CardInfo("plant", "technologies", "2", "Technologies", "How each product is made")],
        [
            CardInfo("plant", "orders", "3", "Orders", "What is to be made, and by when"),
            CardInfo("shop_floor", "spreadsheets", "D", "Spreadsheets", "Import orders; the project as a workbook"),
        ],
        [CardInfo("plant", "objective", "4", "Objective", "What makes one schedule better than another")],
    ],
    "Plan": [
        [CardInfo("plan", "control", "5", "Control algorithm", "Priority rules, lot sizes and lot timing", chart=True)],
        [CardInfo("plan", "simulate", "6", "Simulate", "The current schedule: its Gantt chart and more", chart=True)],
        [
            CardInfo("plan", "best_five", "7", "Best five", "The best solutions so far, compared", chart=True),
            CardInfo("plan", "log", "9", "Experiment log", "Every run, ready to be restored", chart=True),
        ],
        [
            CardInfo("plan", "solve", "S", "Solve", "Search for the best schedule", chart=True),
            CardInfo("plan", "improve", "8", "Improve", "Stage two: reorder the runs of a solution", chart=True),
            CardInfo("research", "exact", "X", "Exact method", "Multistage programming, with a proof", chart=True),
        ],
    ],
    "Shop floor": [
        [
            CardInfo(
                "shop_floor", "replan", "N", "Re-plan", "Adopt a plan, and repair it as things change", chart=True
            ),
            CardInfo("shop_floor", "progress", "G", "Progress", "Report what really happened", chart=True),
            CardInfo("shop_floor", "why_late", "Y", "Why late", "Causes of delay, and what would help", chart=True),
            CardInfo("shop_floor", "history", "H", "History", "Planned against actual; rolling on", chart=True),
        ],
        [CardInfo("shop_floor", "export", "E", "Export", "The report and the work lists")],
    ],
    "Research": [
        [
            CardInfo("research", "tune", "T", "Tune", "Search for a control algorithm"),
            CardInfo("research", "sweep", "W", "Sweep", "The objective over a range of parameters"),
            CardInfo("research", "robustness", "B", "Robustness", "What disturbed times do to the orders"),
            CardInfo("plan", "replay", "P", "Replay", "The published tables beside ours"),
        ],
        [CardInfo("shop_floor", "planning", "L", "Load planning", "What to run in each period, under uncertainty")],
    ],
}
ENTRY_OF = {card.name: entry for entries in MENU.values() for entry in entries for card in entry}
CARDS = {card.name: card for entry in ENTRY_OF.values() for card in entry}
