"""The command palette's entries: every action of every card, wherever the user is."""

import asyncio
from collections.abc import Iterator
from functools import partial
from typing import cast

from textual.app import SystemCommand
from textual.binding import Binding
from textual.command import DiscoveryHit, Hit, Hits, Provider
from textual.content import Content
from textual.dom import DOMNode

from kwsp.screens.shell.help import card_bindings, global_bindings, own_bindings, spelled
from kwsp.screens.shell.menu import CARDS
from kwsp.screens.shell.navigation import CardApp


class AllActions(Provider):
    """The palette's source. What applies here is listed at once, and the other cards' actions join a search."""

    async def startup(self) -> None:
        self._app = cast(CardApp, self.app)
        self._near = list(_near_commands(self._app))
        self._far: asyncio.Task[list[SystemCommand]] | None = None

    async def discover(self) -> Hits:
        for title, help, run, _ in self._near:
            yield DiscoveryHit(Content(title), run, text=title, help=help)

    async def search(self, query: str) -> Hits:
        for hit in _hits(self._near, query, bonus=0.2):
            yield hit
        # Each letter typed cancels the search before it, which must not cancel the loading.
        self._far = self._far or asyncio.create_task(_far_commands(self._app))
        for hit in _hits(await asyncio.shield(self._far), query, bonus=0):
            yield hit


def _hits(commands: list[SystemCommand], query: str, bonus: float) -> Iterator[Hit]:
    """Every word must occur. Among so many entries, matching scattered letters would find nearly all."""
    words = query.casefold().split()
    for title, help, run, _ in commands:
        if all(word in f"{title} {help}".casefold() for word in words):
            in_title = all(word in title.casefold() for word in words)
            yield Hit(0.5 * in_title + bonus + 0.2 * len(query) / len(title), Content(title), run, title, help)


def _near_commands(app: CardApp) -> Iterator[SystemCommand]:
    for node, binding in card_bindings(app.card):
        run = partial(app.run_action, binding.action, node)
        yield SystemCommand(_title(node, binding), f"On this card: {spelled(app, binding)}", run)
    for card in CARDS.values():
        yield SystemCommand(f"Go to {card.title}", f"{card.summary}: {card.key}", partial(app.show_card, card.name))
    for binding in global_bindings(app):
        if binding.action != "command_palette" and app.check_action(binding.action, ()):
            yield SystemCommand(_title(app, binding), spelled(app, binding), partial(app.run_action, binding.action))
    yield SystemCommand("Save as", "A workspace, JSON or a workbook", partial(app.run_action, "save_as"))
    if app.session.store.origin is not None:
        yield SystemCommand("Revert to the file", "Read the file again", partial(app.run_action, "revert"))
    yield SystemCommand("Theme", "Choose the colours", app.action_change_theme)


async def _far_commands(app: CardApp) -> list[SystemCommand]:
    """The actions that are out of sight. A chart's or a table's own are listed once, for the first card with them."""
    await asyncio.to_thread(lambda: [card.load() for card in CARDS.values()])
    seen = {_title(node, binding) for node, binding in card_bindings(app.card)}
    found = []
    for name in dict.fromkeys([app.card_name, "simulate", "orders", *CARDS]):
        card = await app.mounted_card(name)
        for node in (card, *card.query("*")):
            for binding in own_bindings(node):
                title = _title(node, binding)
                if title not in seen or (node is card and card is not app.card):
                    seen.add(title)
                    place = f"{CARDS[name].title} ({CARDS[name].key}): {spelled(app, binding)}"
                    found.append(SystemCommand(title, place, partial(_run_on_card, app, name, node, binding)))
    return found


def _title(node: DOMNode, binding: Binding) -> str:
    """A table that edits something says what, so that "Add" becomes "Add (order)"."""
    subject = getattr(node, "subject", "")
    return (binding.tooltip or binding.description) + (f" ({subject})" if subject else "")


async def _run_on_card(app: CardApp, name: str, node: DOMNode, binding: Binding) -> None:
    await app.action_visit(name)
    app.card.bring_into_sight(node)
    app.card.when_drawn(partial(_run_if_possible, app, node, binding))


async def _run_if_possible(app: CardApp, node: DOMNode, binding: Binding) -> None:
    if not await app.run_action(binding.action, node):
        app.tell(f'"{binding.description}" does not apply just now.')
