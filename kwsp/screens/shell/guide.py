"""The guided new project: it asks for the calendar, the machines, the products and the orders, then simulates."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from textual import events
from textual.binding import Binding

from kwsp.db.workspace.store import Store
from kwsp.errors import InputError
from kwsp.model.project import Project
from kwsp.model.validation import faults
from kwsp.screens.editing.first_plant import FirstGroups, FirstOrders, FirstProducts
from kwsp.screens.editing.kind import ItemKind, Values
from kwsp.screens.editing.pasting import paste
from kwsp.screens.editing.settings import project_fields, project_values, with_settings
from kwsp.screens.shell.navigation import CardApp
from kwsp.screens.state.session_app import app_of
from kwsp.screens.widgets.dialogs import FormDialog, ask
from kwsp.screens.widgets.editors import TextEditor
from kwsp.screens.widgets.fields import FieldError
from kwsp.screens.widgets.text import cut

_SETTINGS = ("name", "shifts", "start", "time_unit")


class Step(NamedTuple):
    """A step that adds any number of items. The user is told to leave the field `telling` empty to go on."""

    card: str
    kind: Callable[..., ItemKind]
    title: str
    telling: str


_STEPS = [
    Step("plant", FirstGroups, "Step 2 of 4: the machines, a group at a time", "name"),
    Step("technologies", FirstProducts, "Step 3 of 4: the products, and their times at each group", "name"),
    Step("orders", FirstOrders, "Step 4 of 4: the orders", "quantity"),
]


class StepDialog(FormDialog):
    """The form for one more item. It also takes rows that are pasted from a spreadsheet."""

    TAKES_ROWS = True
    BINDINGS = [Binding("enter", "go_on", show=False, priority=True)]

    def __init__(self, step: Step, kind: ItemKind) -> None:
        rows = kind.rows()
        values = kind.blank(rows[-1] if rows else None)
        fields = kind.fields(values, None)
        intro = f"Enter adds the {kind.NOUN}. You can also paste rows from a spreadsheet."
        if rows:
            telling = next(field.label for field in fields if field.key == step.telling)
            names = cut(", ".join(map(kind.name_of, rows)), 130)
            intro = f"So far: {names}.\nAdd another, or leave {telling} empty and press Enter to go on."
        super().__init__(step.title, fields, values, lambda typed: kind.save(values | typed, None), intro=intro)
        self.buttons = ["Add", "Go on", "Cancel"]
        self.goes_on, self._kind = False, kind

    def pressed(self, label: str) -> None:
        if label == "Go on":
            self.action_go_on()
        else:
            super().pressed(label)

    def action_go_on(self) -> None:
        if self._kind.rows():
            self.goes_on = True
            self.dismiss(True)
        else:
            self._complain(InputError(f"Add one {self._kind.NOUN} first."))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        """Enter goes on only from a form in which nothing has been typed."""
        if action != "go_on":
            return True
        editors = [row.editor for row in self.form.rows.values() if isinstance(row.editor, TextEditor)]
        return bool(self._kind.rows()) and self.focused in editors and not any(each.is_touched for each in editors)

    def on_paste(self, event: events.Paste) -> None:
        event.stop()
        try:
            done = paste(self._kind, event.text)
        except InputError as error:
            self._complain(error)
        else:
            app_of(self).tell(done)
            self.dismiss(True)


class Guide:
    """The steps of a new project. Esc leaves and keeps what was entered."""

    def __init__(self, app: CardApp) -> None:
        self.app, self.session = app, app.session

    def begin(self) -> None:
        def create(typed: Values) -> None:
            project = with_settings(Project(), values | typed)
            for fault in faults(project):
                raise FieldError(str(fault.path[0]), fault.message)
            self.session.adopt(Store.untitled())
            self.session.edit(project, "New project")

        tomorrow = datetime.combine(date.today() + timedelta(days=1), time(6))
        values = project_values(Project()) | {"start": tomorrow}
        fields = {field.key: field for field in project_fields(Project(), values)}
        intro = "Four steps lead to a first schedule. Everything can be changed later, and Esc leaves at any point."
        dialog = FormDialog("Step 1 of 4: the project", [fields[key] for key in _SETTINGS], values, create, intro=intro)
        ask(self.app, dialog, lambda _: self._take(0))

    def _take(self, number: int) -> None:
        async def open_dialog() -> None:
            step = _STEPS[number]
            await self.app.action_visit(step.card)
            dialog = StepDialog(step, step.kind(self.session))
            ask(self.app, dialog, lambda _: self._take(number + dialog.goes_on))

        if number < len(_STEPS):
            self.app.call_later(open_dialog)
        else:
            self.app.show_card("overview")
