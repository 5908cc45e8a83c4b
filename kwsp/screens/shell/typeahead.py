"""A queue for keys that are typed faster than the screen changes.

Textual hands a key to whatever has the focus when it arrives. Someone who types `a`, a name and Enter in one go would
lose the letters that arrive before the dialog is there.
"""

import asyncio
from collections import deque
from functools import partial

from textual import events
from textual.app import App
from textual.dom import DOMNode

# A key bubbles up to its binding; the action's messages bubble up; a closed dialog's callback runs.
_FEWEST_ROUNDS, _MOST_ROUNDS = 3, 10
_LONGEST_WAIT_SECONDS = 2.0


class TypeAhead:
    def __init__(self, app: App) -> None:
        self._app = app
        self._waiting: deque[events.Event] = deque()
        self._released: events.Event | None = None
        self._feeding: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        return self._feeding is not None

    def holds(self, event: events.Event) -> bool:
        """Whether the event has been put aside, to be posted again when the keys before it have had their effect."""
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded or event is self._released:
            return False
        if self.busy:
            self._waiting.append(event)
            return True
        self._feeding = asyncio.create_task(self._feed())
        return False

    async def _feed(self) -> None:
        try:
            await self.effects()
            while self._waiting:
                self._released = self._waiting.popleft()
                self._app.post_message(self._released)
                await self.effects()
        finally:
            self._feeding = None

    async def effects(self) -> None:
        """Wait until the last key has done all that it does on the interface's thread."""
        await _drained(self._app)
        for done in range(1, _MOST_ROUNDS + 1):
            path = self._path()
            for node in path:
                await _drained(node)
            if done >= _FEWEST_ROUNDS and path == self._path():
                return

    def _path(self) -> list[DOMNode]:
        app = self._app
        return (app.screen.focused or app.screen).ancestors_with_self if app.screen_stack else []


async def _drained(node: DOMNode) -> None:
    """Wait until a node has dealt with the messages that it has now, or has been removed."""
    reached: asyncio.Future[None] = asyncio.get_running_loop().create_future()
    if node.call_later(partial(reached.set_result, None)):
        endings = [reached] if node._task is None else [reached, node._task]
        await asyncio.wait(endings, timeout=_LONGEST_WAIT_SECONDS, return_when=asyncio.FIRST_COMPLETED)
