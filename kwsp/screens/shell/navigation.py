"""The frame of the application, and the way from one card to another."""

from textual.app import ComposeResult
from textual.containers import Container, Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import OptionList

from kwsp.db.workspace.store import Store
from kwsp.screens.cards.card import Card
from kwsp.screens.shell.frame import JobBar, MainScreen, Menu, TitleBar
from kwsp.screens.shell.key_bar import KeyBar
from kwsp.screens.shell.menu import CARDS
from kwsp.screens.state.session import SessionChange
from kwsp.screens.state.session_app import SessionApp


class CardApp(SessionApp):
    """An application that shows a menu and one card at a time, and tells the cards what changes in the session."""

    def __init__(self, store: Store | None, ascii_only: bool) -> None:
        super().__init__(store, ascii_only)
        self.card_name = "start"
        self._cards: dict[str, Card] = {}

    def get_default_screen(self) -> Screen:
        return MainScreen(id="_default")

    def compose(self) -> ComposeResult:
        yield TitleBar()
        with Horizontal(id="desk"):
            yield Menu()
            with Vertical():
                yield Container(id="cards")
                yield JobBar()
        yield KeyBar()

    async def on_mount(self) -> None:
        self._frame = self.screen
        self.session.listen(self._changed)
        await self.action_visit("start")
        self._changed(SessionChange.NONE)

    def _changed(self, changes: SessionChange) -> None:
        self._frame.query_one(TitleBar).show(self.session)
        if SessionChange.JOB in changes:
            self._frame.query_one(JobBar).show()
        for card in self._cards.values():
            card.note_changes(changes)

    @property
    def card(self) -> Card:
        return self._cards[self.card_name]

    def show_card(self, name: str) -> None:
        self.post_message(Card.Show(name))

    async def on_card_show(self, event: Card.Show) -> None:
        await self.run_action(f"visit('{event.name}')")

    async def action_visit(self, name: str) -> None:
        card = self._cards.get(name) or CARDS[name].create()
        with self.batch_update():
            if name not in self._cards:
                await self._frame.query_one("#cards").mount(card)
                self._cards[name] = card
            self.card_name = name
            for each in self._cards.values():
                each.display = each is card
            self._frame.query_one(Menu).mark(name)
            with self.showing_errors():
                card.catch_up()
            card.take_focus()

    async def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if isinstance(event.option_list, Menu):
            await self.run_action(f"visit('{event.option_id}')")

    def on_descendant_blur(self) -> None:
        self.call_after_refresh(self._keep_focus)

    def _keep_focus(self) -> None:
        """When the focused widget is hidden or removed, the card's keys must go on working."""
        if self.app_focus and self.screen_stack == [self._frame] and self._frame.focused is None:
            self.card.take_focus()

    def action_menu(self) -> None:
        menu = self._frame.query_one(Menu)
        if menu.has_focus:
            menu.mark(self.card_name)
            self.card.take_focus()
        else:
            menu.display = True
            self._frame.set_focus(menu)

    def action_toggle_menu(self) -> None:
        menu = self._frame.query_one(Menu)
        if menu.has_focus:
            self.card.take_focus()
        menu.display = not menu.display
