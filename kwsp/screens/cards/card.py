"""The base class of the cards."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding
from textual.containers import Vertical
from textual.dom import DOMNode
from textual.message import Message
from textual.widget import Widget

from kwsp.screens.state.session import Session, SessionChange
from kwsp.screens.state.session_app import SessionApp, app_of
from kwsp.screens.widgets.views import View, ViewBar


class Card(Vertical):
    """The screen behind one entry of the menu. Its BINDINGS appear in the key bar, the help and the palette."""

    HELP: ClassVar[str] = ""
    WATCHES: ClassVar[SessionChange] = SessionChange.ALL
    FIRST_FOCUS: ClassVar[str] = ""

    _unseen = SessionChange.ALL
    is_arriving = False  # whether `update_view` is drawing for a visit, rather than following an edit

    @dataclass
    class Show(Message):
        """A request to the shell to go to the card with this name, and to have it `reveal` the subject."""

        name: str
        subject: object = None

    @dataclass
    class OpenFile(Message):
        """A request to the shell to open this file or example."""

        name: str

    @property
    def workbench(self) -> SessionApp:
        return app_of(self)

    @property
    def session(self) -> Session:
        return self.workbench.session

    def update_view(self, changes: SessionChange) -> None:
        """Draw what has changed. Called after mounting, and never while the card is hidden."""

    def note_changes(self, changes: SessionChange) -> None:
        self._unseen |= changes & (self.WATCHES | SessionChange.OPENED)
        if self._unseen and self.display and self.is_mounted:
            self.call_later(self.catch_up)

    def reveal(self, subject: object) -> None:
        """Turn to something that another card has pointed at."""

    def bring_into_sight(self, node: DOMNode) -> None:
        """Turn to the view that holds a widget, if the card has several."""

    def when_drawn(self, then: Callable[[], object]) -> None:
        """Call `then` once the short work that the card has asked for is done and on the screen."""
        if self.session.busy and self.session.job is None:
            self.set_timer(0.05, lambda: self.when_drawn(then))
        else:
            self.call_after_refresh(then)

    def catch_up(self, arriving: bool = False) -> None:
        if self._unseen and self.display:
            self.is_arriving = arriving
            changes, self._unseen = self._unseen, SessionChange.NONE
            self.update_view(changes)

    def take_focus(self) -> None:
        """Focus the first thing to work with. The card's keys apply only while the focus is inside it."""
        # The focus chain is ordered by position, which a card does not have before its first layout.
        focusable = set(self.screen.focus_chain)
        inside = [widget for widget in self.walk_children(Widget) if widget in focusable]
        wanted: list[Widget] = list(self.query(self.FIRST_FOCUS)) if self.FIRST_FOCUS else []
        first = [widget for widget in inside if any(each in widget.ancestors_with_self for each in wanted)] or inside
        self.can_focus = not first
        self.screen.set_focus(first[0] if first else self)

    def write_file(self, write: Callable[[Path], object], path: Path) -> None:
        """Call `write` as a background job, and say when it is done."""
        self.session.run_job(
            f"Writing {path.name}", lambda _: write(path), lambda _: self.workbench.tell(f"Wrote {path}")
        )

    async def _on_message(self, message: Message) -> None:
        # Textual ends the program when a handler raises, and has no public hook that comes before that.
        with self.workbench.showing_errors():
            await super()._on_message(message)


class TabbedCard(Card):
    """A card with several views, of which one is shown at a time under a line of tabs."""

    BINDINGS = [
        Binding("v", "next_view", "Next view", show=False),
        Binding("V", "next_view(-1)", "Previous view", show=False),
    ]

    def __init__(self, views: Sequence[View]) -> None:
        super().__init__()
        self._bar = ViewBar(views)

    def action_view(self, name: str) -> None:
        raise NotImplementedError

    def action_next_view(self, step: int = 1) -> None:
        names = [view.name for view in self._bar.views]
        self.action_view(names[(names.index(self._bar.current) + step) % len(names)])

    def reveal(self, subject: object) -> None:
        if subject in [view.name for view in self._bar.views]:
            self.action_view(str(subject))

    def bring_into_sight(self, node: DOMNode) -> None:
        for _ in self._bar.views:
            if all(each.display for each in node.ancestors_with_self):
                return
            self.action_next_view()
