from textual import events

from tests.screens.pilot import screen_text, settle


async def press(pilot, *keys):
    """Press keys, then wait for the background work and for the layout that follows its result."""
    await pilot.press(*keys)
    await settle(pilot)
    for _ in range(2):
        await pilot.pause(0)
        pilot.app.screen._on_timer_update()


def shown(pilot):
    """The card's text with its lines joined, so that a sentence is found wherever it wraps."""
    left = pilot.app.card.region.x if len(pilot.app.screen_stack) == 1 else 0
    return " ".join(line[left:].strip() for line in screen_text(pilot.app).split("\n"))


async def click_text(pilot, text, times=1):
    await press(pilot)
    lines = screen_text(pilot.app).split("\n")
    left = pilot.app.card.region.x
    assert text in shown(pilot), "\n".join(lines)
    y = next(y for y, line in enumerate(lines) if text in line[left:])
    await pilot.click(offset=(lines[y].index(text, left) + 1, y), times=times)
    await press(pilot)


async def wheel(pilot, widget, **modifiers):
    await pilot._post_mouse_events([events.MouseScrollUp], widget, offset=(20, 3), **modifiers)
