"""What the mouse does on a chart over time: picking, dragging, scrolling and zooming."""

from textual import events
from textual.geometry import Offset

from kwsp.report.charts.axis import Window
from kwsp.screens.charts.time_view import SCALE_LINES, ZOOM_BUTTONS, Line, TimeView, lines_of

__all__ = ["Line", "TimeChart"]


class TimeChart(TimeView):
    """The base of the charts over time."""

    def __init__(self, empty: str) -> None:
        super().__init__(empty)
        self._grip: tuple[Offset, Window] | None = None
        self._dragged = False

    def pick(self, row: int | None, instant: float, clicks: int) -> None:
        """Handle a click at an instant, in a row or else on the scale."""

    def drag(self, gripped: Offset, at: Offset) -> bool:
        """Follow the mouse with something that it has gripped. Otherwise, the chart scrolls."""
        return False

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, 1)

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, -1)

    def _wheel(self, event: events.MouseEvent, direction: int) -> None:
        event.stop()
        if event.ctrl:
            around = self.window.instant(event.get_content_offset_capture(self).x - self.margin)
            self.set_window(self.window.zoomed(1.5**-direction, around))
        elif event.shift or self.rows_in_view == len(self._names):
            self.set_window(self.window.panned(6 * direction))
        else:
            self.scroll_rows(2 * direction)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._grip, self._dragged = (event.get_content_offset_capture(self), self.window), False
        self.capture_mouse()

    def on_mouse_up(self) -> None:
        self._grip = None
        self.release_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        at = event.get_content_offset_capture(self)
        if self._grip is None or (at == self._grip[0] and not self._dragged):
            return
        (gripped, window), self._dragged = self._grip, True
        if not (self._use_scroll_bar(gripped, at) or self.drag(gripped, at)):
            self.set_window(window.panned(gripped.x - at.x))

    def on_click(self, event: events.Click) -> None:
        at = event.get_content_offset_capture(self)
        if self.timeline is None or self._dragged or self._use_scroll_bar(at, at):
            return
        button = at.x - (self.size.width - 1 - len(ZOOM_BUTTONS))
        instant = self.window.instant(max(at.x - self.margin, 0))
        if at.y == self._body_end + (self.row_height > 1 or not self.window.is_whole) and button >= 0:
            self.action_zoom(0.5 if button < len(ZOOM_BUTTONS) / 2 else 2)
        elif at.y < self._body_end:
            self.pick(self.row_at(at.y), instant, event.chain)

    def row_at(self, y: int) -> int | None:
        return self.top + (y - SCALE_LINES) // self.row_height if SCALE_LINES <= y < self._body_end else None

    @property
    def _body_end(self) -> int:
        return SCALE_LINES + lines_of(self.rows_in_view, self.row_height)

    def _use_scroll_bar(self, gripped: Offset, at: Offset) -> bool:
        window, shown = self.window, self.rows_in_view
        if gripped.y == self._body_end and not window.is_whole:
            middle = window.begin + (at.x - self.margin + 0.5) / window.width * (window.end - window.begin)
            self.set_window(window.moved_to(middle - window.span / 2))
        elif gripped.x == self.size.width - 1 and gripped.y < self._body_end and shown < len(self._names):
            self.scroll_rows(round((at.y - SCALE_LINES) / max(shown - 1, 1) * (len(self._names) - shown)) - self.top)
        else:
            return False
        return True
