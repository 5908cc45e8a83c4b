"""The table of one kind of item, with the keys that add, edit, copy, move and delete."""

from collections.abc import Callable

from textual import events
from textual.binding import Binding

from kwsp.model.faults import Place
from kwsp.model.project import Project
from kwsp.screens.editing.kind import ItemKind, ItemRow, Values
from kwsp.screens.editing.pasting import paste
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.dialogs import FormDialog, MessageDialog
from kwsp.screens.widgets.table import FilterTable


def item_dialog(
    kind: ItemKind,
    title: str,
    values: Values,
    saved: Callable[[Place], object],
    row: ItemRow | None = None,
    after: ItemRow | None = None,
    intro: str = "",
) -> FormDialog:
    """The form for one item. What it does not show, such as a technology's operations, is kept from `values`."""

    def submit(typed: Values) -> None:
        saved(kind.save({**values, **typed}, row, after))

    return FormDialog(title, lambda typed: kind.fields(typed, row), values, submit, intro=intro)


class ItemTable(FilterTable):
    ENTER_ACTION = "edit"
    BINDINGS = [
        Binding("a,insert", "add", "Add"),
        Binding("e", "edit", "Edit", tooltip="Edit (also Enter, or a double click)"),
        Binding("c", "copy", "Copy", tooltip="Add a copy"),
        Binding("d,delete", "delete", "Delete"),
        Binding("ctrl+v", "explain_paste", "Paste rows from a spreadsheet", show=False),
        Binding("less_than_sign,shift+up", "move(-1)", "Move up", show=False),
        Binding("greater_than_sign,shift+down", "move(1)", "Move down", show=False),
    ]

    def __init__(self, kind: ItemKind, id: str | None = None) -> None:
        super().__init__(empty=kind.EMPTY, key=lambda row: row.path, id=id)
        self.kind = kind
        self._loaded: Project | None = None

    @property
    def subject(self) -> str:
        return self.kind.NOUN

    def reload(self) -> None:
        """Columns that no item uses are left out, which spares a narrow terminal most of its scrolling."""
        rows, self._loaded = self.kind.rows(), self.kind.session.project
        self.set_columns([each for each in self.kind.columns() if not rows or any(map(each.text, rows))], rows)

    def follow_project(self) -> None:
        """Reload if the project was changed elsewhere. An edit made here has been drawn already."""
        if self._loaded is not self.kind.session.project:
            self.reload()

    def _land_on(self, path: Place) -> None:
        self.reload()
        self.move_to(next(row for row in self.items if row.path == path))

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        with app_of(self).showing_errors():
            done = paste(self.kind, event.text, self.current)
            self.reload()
            app_of(self).tell(f"{done} Ctrl+Z takes it back.")

    def action_explain_paste(self) -> None:
        labels = ", ".join(field.label.strip() for field in self.kind.fields(self.kind.blank(self.current), None))
        text = (
            "Copy rows in a spreadsheet, and paste them here with your terminal's key, often Ctrl+Shift+V.\n\n"
            f"With a row of headings the columns may come in any order. Without one they are: {labels}.\n\n"
            "A row with a name that is there already changes that item."
        )
        self.app.push_screen(MessageDialog("Paste rows", text))

    def action_add(self) -> None:
        values = self.kind.blank(self.current)
        self.app.push_screen(item_dialog(self.kind, f"New {self.kind.NOUN}", values, self._land_on))

    def action_edit(self) -> None:
        if row := self.current:
            title = f"{self.kind.NOUN.capitalize()} {self.kind.name_of(row)}"
            self.app.push_screen(item_dialog(self.kind, title, self.kind.values(row), self._land_on, row))

    def action_copy(self) -> None:
        if row := self.current:
            title = f"Copy of {self.kind.NOUN} {self.kind.name_of(row)}"
            self.app.push_screen(item_dialog(self.kind, title, self.kind.copied(row), self._land_on, after=row))

    def action_delete(self) -> None:
        if row := self.current:
            self.kind.delete(row)
            self.reload()
            what = f'{self.kind.NOUN} "{self.kind.name_of(row)}"'
            app_of(self).tell(f"Deleted {what}. Ctrl+Z brings it back.")

    def action_move(self, step: int) -> None:
        if row := self.current:
            self._land_on(self.kind.move(row, step))
