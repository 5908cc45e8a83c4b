"""What the charts over time share: a scale, named rows, zoom, folding and scrolling by key."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.binding import Binding
from textual.strip import Strip
from textual.widget import Widget

from kwsp.report.charts.axis import Window
from kwsp.report.charts.bars import ink
from kwsp.report.charts.folding import closed_time
from kwsp.report.charts.gantt import margin_width
from kwsp.report.charts.glyphs import QUIET_COLOUR, Glyphs, glyphs_for
from kwsp.report.charts.timeline import Timeline
from kwsp.report.text import printable
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.text import cut

Line = list[Segment]
SCALE_LINES = 2
ZOOM_BUTTONS = "[-][+]"


class TimeView(Widget, can_focus=True):
    """Rows under a time scale. It draws only the rows and the stretch of time that are in view."""

    BINDINGS = [
        Binding("plus,equals_sign", "zoom(2)", "Zoom", key_display="+/-", tooltip="Zoom in around the cursor"),
        Binding("minus", "zoom(0.5)", "Zoom out", show=False),
        Binding("f", "fit", "Fit the whole schedule", show=False),
        Binding("z", "fold", "Fold", tooltip="Fold away the nights and weekends, or show them again"),
        Binding("shift+left,left_square_bracket", "pan(-1)", "Scroll to earlier times", show=False),
        Binding("shift+right,right_square_bracket", "pan(1)", "Scroll to later times", show=False),
    ]
    DEFAULT_CSS = "TimeView { height: 1fr; min-height: 4; padding-left: 1; }"
    ALLOW_SELECT = False
    TALLEST_ROW = 4

    def __init__(self, empty: str) -> None:
        super().__init__()
        self.timeline: Timeline | None = None
        self.window = Window.whole(1, 1)
        self.top = 0
        self.margin = 1
        self._empty = empty
        self._names: list[str] = []
        self._longest_name = ""
        self._twin: TimeView | None = None
        self._frame: list[Strip] | None = None
        self._is_folded = False
        self._opening = 0
        self.base_style = Style()

    def scale_lines(self) -> list[Line]:
        raise NotImplementedError

    def row_lines(self, row: int, height: int) -> list[Line]:
        raise NotImplementedError

    def legend(self, width: int) -> Line:
        raise NotImplementedError

    def notes(self) -> list[Line]:
        return []

    def focus_instant(self) -> float | None:
        """The time that zooming keeps in place."""
        return None

    @property
    def glyphs(self) -> Glyphs:
        return glyphs_for(app_of(self).ascii_only)

    def set_rows(self, timeline: Timeline | None, names: list[str]) -> None:
        if self._opening != (opening := app_of(self).session.opening):
            self._opening = opening
            self.reset_view()
        self.timeline, self._names = timeline, names
        self._longest_name = max(set(names), key=lambda name: cell_len(printable(name)), default="")
        self.on_resize()

    def reset_view(self) -> None:
        """Forget how the last project was looked at."""
        self.window, self.top = Window.whole(1, 1), 0

    def clear(self) -> None:
        self.set_rows(None, [])

    def share_time_axis(self, other: "TimeView") -> None:
        """From now on the two charts have one scale, and zoom and scroll together."""
        self._twin, other._twin = other, self

    def set_window(self, window: Window) -> None:
        self.window = window
        self.redraw()
        if self._twin is not None:
            self._twin.window = window  # it takes its own width when it is drawn
            self._twin.redraw()

    @property
    def is_drawn(self) -> bool:
        return self._frame is not None

    def redraw(self) -> None:
        self._frame = None
        self.refresh()

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._frame = None

    def on_resize(self) -> None:
        for chart in filter(None, (self, self._twin)):
            chart._refit()
            chart.redraw()

    def _refit(self) -> None:
        charts = [chart for chart in (self, self._twin) if chart is not None]
        timelines = [chart.timeline for chart in charts if chart.timeline is not None]
        self.margin = margin_width([chart._longest_name for chart in charts], self.size.width)
        if timelines:
            end, begin = max(each.end for each in timelines), min(each.begin for each in timelines)
            fold = closed_time(*sorted(timelines, key=id)) if self._is_folded else None
            self.window = self.window.refitted(end, self.size.width - self.margin - 1, begin, fold)
        self.top = max(0, min(self.top, len(self._names) - self.rows_in_view))

    @property
    def _body_height(self) -> int:
        return max(self.size.height - SCALE_LINES - 1 - len(self.notes()) - (not self.window.is_whole), 1)

    def _row_height_within(self, height: int) -> int:
        # Counting on the scroll bar even while it is absent keeps the rows from changing height on a zoom.
        room = height - SCALE_LINES - 2 - len(self.notes())
        return max(1, min((room + 1) // max(len(self._names), 1), self.TALLEST_ROW))

    @property
    def row_height(self) -> int:
        """The lines that a row takes. Above 1, this includes a gap under each row but the last."""
        return min(chart._row_height_within(chart.size.height) for chart in (self, self._twin or self))

    @property
    def rows_in_view(self) -> int:
        return len(self._names) if self.row_height > 1 else min(self._body_height, len(self._names))

    def fit_height(self, most: int) -> None:
        """Shrink to the height that the rows need, and leave the rest to the widgets below."""
        needed = SCALE_LINES + 2 + len(self.notes()) + lines_of(len(self._names), self._row_height_within(most))
        self.styles.height = max(min(needed, most), 1)

    def scroll_rows(self, rows: int) -> None:
        self.top = max(0, min(self.top + rows, len(self._names) - self.rows_in_view))
        self.redraw()

    def reveal_row(self, row: int) -> None:
        self.scroll_rows(min(max(self.top, row - self.rows_in_view + 1), row) - self.top)

    def render_line(self, y: int) -> Strip:
        if self._frame is None:
            self.base_style, width = self.rich_style, self.size.width
            self._refit()  # a new size can be drawn before its event arrives
            self._frame = [Strip(line).adjust_cell_length(width, self.base_style) for line in self._lines()]
        return self._frame[y] if y < len(self._frame) else Strip.blank(self.size.width, self.base_style)

    def _lines(self) -> Iterator[Line]:
        quiet = ink(QUIET_COLOUR, self.base_style)
        if self.timeline is None:
            yield from ([], [Segment(self._empty.center(self.size.width), quiet)])
            return
        indent = Segment(" " * self.margin, quiet)
        yield from ([indent, *line] for line in self.scale_lines())
        shown, height, width = self.rows_in_view, self.row_height, self.size.width
        bar = _scroll_bar(
            shown, self.top / max(len(self._names), 1), shown / max(len(self._names), 1), self.glyphs.upright_bar
        )
        for position in range(shown):
            gapless = height > 1 and position == shown - 1
            for line in self.row_lines(self.top + position, height)[: height - gapless]:
                line = Segment.adjust_line_length(line, width - 1, quiet)
                yield [*line, Segment(bar[position] if shown < len(self._names) else " ", quiet)]
        window = self.window
        if not window.is_whole:
            passed = (window.origin - window.begin) / (window.end - window.begin)
            yield [indent, Segment(_scroll_bar(window.width, passed, window.share, self.glyphs.flat_bar), quiet)]
        elif height > 1:
            yield []
        room = self.size.width - len(ZOOM_BUTTONS) - 1
        yield [*Segment.adjust_line_length(self.legend(room - 1), room, quiet), Segment(ZOOM_BUTTONS, quiet)]
        notes = self.notes()
        used = SCALE_LINES + lines_of(shown, height) + (height > 1 or not window.is_whole) + 1 + len(notes)
        for note in notes:
            yield from self._wrapped(note, 1 + max(self.size.height - used, 0) * (note is notes[0]))

    def _wrapped(self, note: Line, most: int) -> Iterator[Line]:
        """A note on up to `most` lines, broken between words."""
        strip, width = Strip(note), self.size.width
        for left in range(most, 0, -1):
            head = cut(strip.text, width)
            if head == strip.text or left == 1:
                kept = cell_len(head) - (head != strip.text)
                yield [*strip.crop(0, kept), Segment(self.glyphs.ellipsis * (head != strip.text), self.base_style)]
                return
            yield list(strip.crop(0, cell_len(head) - 1))
            rest = strip.text[len(head) - 1 :]
            strip = strip.crop(strip.cell_length - cell_len(rest.lstrip(" ,;:")))

    def action_zoom(self, factor: float) -> None:
        window, around = self.window, self.focus_instant()
        if around is None or not window.shows(around):
            around = window.instant(window.width // 2)
        self.set_window(window.zoomed(factor, around))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "fold":
            return self.timeline is not None and any(len(row.working_time.stops) for row in self.timeline.machine_rows)
        return True

    def action_fold(self) -> None:
        self._is_folded = not self._is_folded
        if self._twin is not None:
            self._twin._is_folded = self._is_folded
        self.on_resize()

    def action_fit(self) -> None:
        self.action_zoom(self.window.share)

    def action_pan(self, direction: int) -> None:
        self.set_window(self.window.panned(direction * max(self.window.width // 4, 1)))


def lines_of(rows: int, row_height: int) -> int:
    return rows * row_height - (rows > 0 and row_height > 1)


def _scroll_bar(length: int, passed: float, share: float, glyphs: str) -> str:
    track, thumb = glyphs[0], glyphs[1]
    size = max(1, round(length * share))
    before = max(0, min(round(length * passed), length - size))
    return (track * before + thumb * size).ljust(length, track)
