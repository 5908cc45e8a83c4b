"""Driving the workbench with real keys."""

import asyncio
import time
from dataclasses import replace
from functools import partial

from textual import events
from textual.keys import _character_to_key, key_to_character

from kwsp.db.workspace.opening import open_store
from kwsp.db.workspace.store import Store
from kwsp.screens.shell.app import Workbench
from kwsp.screens.shell.typeahead import TypeAhead

PATIENCE_SECONDS = 180


def drive(steps, *, file=None, project=None, control=None, card=None, size=(80, 24), ascii_only=False):
    """Run `await steps(pilot)` in a workbench that has opened `file`, or holds `project` unsimulated."""

    async def run():
        app = Workbench(None if file is None else open_store(file), ascii_only=ascii_only)
        store: Store = app.session.store
        store.state = replace(store.state, project=project or store.state.project)
        store.state = replace(store.state, control=control or store.state.control)
        async with app.run_test(size=size, notifications=True) as pilot:
            pilot.press = _quick_press(app)
            pilot._wait_for_screen = partial(_wait_for_visible, app)
            await settle(pilot)
            if card is not None:
                app.show_card(card)
                await settle(pilot)
            return await steps(pilot)

    return asyncio.run(run())


def _quick_press(app):
    """Pilot sleeps until the processor looks idle, which is slow and unreliable. This waits for the key itself."""
    type_ahead = TypeAhead(app)

    async def press(*keys):
        for key in keys:
            if len(key) == 1:
                name, character = _character_to_key(key), key
            else:
                name, character = key, key_to_character(key)
            event = events.Key(name, character)
            event.set_sender(app)
            app.post_message(event)
            await type_ahead.effects()
            app.screen._on_timer_update()  # lay out now, not at the next frame
            await type_ahead.effects()

    return press


async def _wait_for_visible(app, timeout=30):
    """Pilot waits for the messages of every widget, and most of them are on cards that are out of sight."""
    nodes, reached = [app, app.screen], []
    for node in nodes:
        nodes += [] if node is app else [child for child in node.children if child.display]
        done = asyncio.get_running_loop().create_future()
        if node.call_later(done.set_result, None):
            reached.append((done, node._task))
    for done, task in reached:
        if not done.done():
            await asyncio.wait(filter(None, (done, task)), timeout=timeout, return_when=asyncio.FIRST_COMPLETED)


async def settle(pilot):
    """Wait until no background work is left and the screen shows its results."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    quiet_rounds = 0
    while quiet_rounds < 2:
        await pilot.pause(0.01)
        quiet_rounds = 0 if pilot.app.session.busy else quiet_rounds + 1
        while pilot.app.session.busy:
            assert pilot.app.return_code is None, "the workbench has stopped"
            assert time.monotonic() < deadline, "background work did not end"
            await asyncio.sleep(0.02)


async def type_text(pilot, text):
    await pilot.press(*text)


def screen_text(app):
    """What the terminal shows, line by line."""
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())
