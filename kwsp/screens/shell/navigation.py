"""The frame of the application, and the way from one card to another."""

import asyncio

from textual.app import ComposeResult
from textual.containers import Container, Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import OptionList

from kwsp.db.workspace.store import Store
from kwsp.screens.cards.card import Card
from kwsp.screens.shell.frame import CardTabs, JobBar, MainScreen, Menu
from kwsp.screens.shell.key_bar import KeyBar
from kwsp.screens.shell.menu import CARDS
from kwsp.screens.shell.title_bar import TitleBar
from kwsp.screens.state.session import SessionChange
from kwsp.screens.state.session_app import SessionApp

_ROOM_FOR_MENU_AND_CHART = 100


class CardApp(SessionApp):
    """An application that shows a menu and one card at a time, and tells the cards what changes in the session."""

    def __init__(self, store: Store | None, ascii_only: bool) -> None:
        super().__init__(store, ascii_only)
        self.card_name = "start"
        self._cards: dict[str, Card] = {}
        self._mounting = asyncio.Lock()
        self._menu_wanted: bool | None = None  # None until the user has said

    def get_default_screen(self) -> Screen:
        return MainScreen(id="_default")

    def compose(self) -> ComposeResult:
        yield TitleBar()
        with Horizontal(id="desk"):
            yield Menu()
            with Vertical():
                yield CardTabs()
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
        with self.showing_errors():
            await self.action_visit(event.name)
            if event.subject is not None:
                self.card.reveal(event.subject)

    async def mounted_card(self, name: str) -> Card:
        """The card, which is made and mounted out of sight if it has not been yet."""
        async with self._mounting:
            if name not in self._cards:
                card = CARDS[name].load()()
                card.display = False
                await self._frame.query_one("#cards").mount(card)
                self._cards[name] = card
        return self._cards[name]

    async def action_visit(self, name: str) -> None:
        with self.batch_update():
            card = await self.mounted_card(name)
            self.card_name = name
            for each in self._cards.values():
                each.display = each is card
            self._frame.query_one(Menu).mark(name)
            self._frame.query_one(CardTabs).mark(name)
            with self.showing_errors():
                card.catch_up(arriving=True)
            card.take_focus()
            self._place_menu()

    def on_resize(self) -> None:
        if self._cards:
            self.call_later(self._place_menu)

    def _place_menu(self) -> None:
        menu = self._frame.query_one(Menu)
        has_room = self.size.width >= _ROOM_FOR_MENU_AND_CHART or not CARDS[self.card_name].chart
        menu.display = self._frame.focused is menu or (has_room if self._menu_wanted is None else self._menu_wanted)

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
        self._place_menu()

    def action_toggle_menu(self) -> None:
        menu = self._frame.query_one(Menu)
        if menu.has_focus:
            self.card.take_focus()
        self._menu_wanted = not menu.display
        self._place_menu()
        self._frame.refresh_bindings()
