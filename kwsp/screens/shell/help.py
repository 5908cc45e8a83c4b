"""The `?` help, made from the key bindings."""

from collections.abc import Iterator

from textual.binding import Binding
from textual.content import Content
from textual.dom import DOMNode

from kwsp.screens.cards.card import Card
from kwsp.screens.shell.menu import CARDS
from kwsp.screens.shell.navigation import CardApp
from kwsp.screens.widgets.dialogs import MessageDialog
from kwsp.screens.widgets.text import line, plain

_KEY_COLUMN = 14


def own_bindings(node: DOMNode) -> Iterator[Binding]:
    """What our classes bind on a node; the scrolling and editing keys of Textual's widgets go without saying."""
    seen = set()
    for cls in type(node).__mro__:
        if cls.__module__.startswith("kwsp."):
            for binding in Binding.make_bindings(cls.__dict__.get("BINDINGS", [])):
                if binding.description and binding.action not in seen:
                    seen.add(binding.action)
                    yield binding


def card_bindings(card: Card) -> Iterator[tuple[DOMNode, Binding]]:
    focused = card.screen.focused
    nearest_first = [node for node in (focused.ancestors_with_self if focused else []) if card in node.ancestors]
    seen = set()
    for node in (card, *nearest_first, *card.query("*")):
        if all(each.display for each in node.ancestors_with_self):
            for binding in own_bindings(node):
                if (binding.key, binding.description) not in seen and card.app._check_action_state(
                    binding.action, node
                ):
                    seen.add((binding.key, binding.description))
                    yield node, binding


def global_bindings(app: CardApp) -> list[Binding]:
    return [binding for binding in own_bindings(app) if not binding.action.startswith("visit")]


def help_dialog(app: CardApp) -> MessageDialog:
    def keys(heading: str, rows: list[tuple[str, str]]) -> list[Content]:
        listed = [Content.assemble(line(key.ljust(_KEY_COLUMN), "bold $text-accent"), text) for key, text in rows]
        return [line(heading, "bold underline"), *listed, Content()] if rows else []

    def rows(bindings: list[Binding]) -> list[tuple[str, str]]:
        return [(spelled(app, binding), binding.tooltip or binding.description) for binding in bindings]

    entry, card = CARDS[app.card_name], app.card
    lines = [plain(card.HELP.strip() or f"{entry.summary}."), Content()]
    lines += keys("On this card", rows([binding for _, binding in card_bindings(card)]))
    lines += keys("Everywhere", [("tab", "Go to the next part of the card"), *rows(global_bindings(app))])
    lines += keys("Cards", [(each.key, f"{each.title}: {each.summary}") for each in CARDS.values()])
    return MessageDialog(f"Help: {entry.title}", Content("\n").join(lines[:-1]))


def spelled(app: CardApp, binding: Binding) -> str:
    shown = app.get_key_display(binding)
    return f"ctrl+{shown[1:]}" if shown.startswith("^") and len(shown) > 1 else shown
