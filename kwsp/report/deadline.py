"""Due dates as a planner reads them."""

from datetime import time, timedelta

from kwsp.model.time.clock import Clock


def deadline_text(clock: Clock, instant: int, with_weekday: bool = False) -> str:
    """A due date as text. One due on the 3rd shows as `03 24:00`, since `04 00:00` would read as a day later."""
    text = clock.format_instant(instant)
    # This runs for every order when a table is filtered, so the usual case returns early.
    if not (with_weekday or " 00:00" in text) or not clock.dated or instant > clock.last_instant:
        return text
    moment = clock.to_datetime(instant)
    if instant and clock.unit != "d" and moment.time() == time() and not moment.fold:
        moment -= timedelta(days=1)
        text = f"{moment:%Y-%m-%d} 24:00"
    return f"{moment:%a} {text}" if with_weekday else text
