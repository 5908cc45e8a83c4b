"""The Production system card: groups, machines, tanks, downtime, changeovers and the project's own settings."""

from textual import on
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.widget import Widget
from textual.widgets import Static

from kwsp.model.time.durations import UNIT_NAMES
from kwsp.screens.cards.plant.lists import ListsCard
from kwsp.screens.editing.changeovers import Tables
from kwsp.screens.editing.groups import Groups, Tanks
from kwsp.screens.editing.listing import ItemTable
from kwsp.screens.editing.machines import Machines
from kwsp.screens.editing.matrix import Matrix
from kwsp.screens.editing.settings import project_fields, project_values, save_settings
from kwsp.screens.editing.spans import Downtime
from kwsp.screens.state.session import Session, SessionChange
from kwsp.screens.widgets.dialogs import FormDialog
from kwsp.screens.widgets.table import Column, FilterTable
from kwsp.screens.widgets.text import plain
from kwsp.screens.widgets.views import View, view_keys

_LISTS = {"groups": Groups, "machines": Machines, "tanks": Tanks, "downtime": Downtime}
_VIEWS = [
    View("g", "groups", "Groups"),
    View("m", "machines", "Machines"),
    View("t", "tanks", "Tanks"),
    View("o", "downtime", "Downtime"),
    View("h", "changeovers", "Changeovers"),
    View("p", "project", "Project"),
]


class ProjectSettings(FilterTable):
    ENTER_ACTION = "edit"
    BINDINGS = [Binding("e", "edit", "Edit", tooltip="Edit the project's name, time unit and calendar")]

    def __init__(self, session: Session) -> None:
        super().__init__([Column("Setting", lambda row: row[1]), Column("Value", lambda row: row[2])])
        self.session = session

    def reload(self) -> None:
        project = self.session.project
        values = {**project_values(project), "time_unit": UNIT_NAMES[project.time_unit]}
        fields = project_fields(project, project_values(project))
        self.set_rows((each.key, each.label, each.write(values[each.key]) or each.placeholder) for each in fields)

    def action_edit(self) -> None:
        session, project = self.session, self.session.project
        dialog = FormDialog(
            "Project",
            lambda values: project_fields(project, values),
            project_values(project),
            lambda values: save_settings(session, {**project_values(project), **values}),
            focus=self.current and self.current[0],
        )
        self.app.push_screen(dialog)


class PlantCard(ListsCard):
    HELP = (
        "Machines that do the same work form a group, with one queue before it and one store after it: unlimited, "
        "none (the output blocks the machine), or tanks.\n\n"
        "A changeover table gives the time from one family of products to another; choose it for a group or a "
        "machine. In its matrix a time in brackets comes from the default or from the cleaning rules.\n\n"
        "A machine with a load capacity is an oven. People and tools are listed under Resources (R).\n\n"
        "The Project tab has the time unit, the start date, and the plant's shifts and holidays."
    )
    BINDINGS = [*view_keys(_VIEWS)]
    DEFAULT_CSS = """
    PlantCard {
        #tables { max-height: 30%; margin-bottom: 1; }
        ProjectSettings { height: 11; }
        #description { padding: 0 1; color: $text-muted; }
        .legend { height: 1; padding: 0 1; color: $text-muted; }
    }
    """

    def __init__(self) -> None:
        super().__init__(_VIEWS)

    def panes(self) -> dict[str, Widget]:
        session = self.session
        legend = Static("In brackets: from the default or the cleaning rules", classes="legend")
        return {
            **{name: ItemTable(kind(session), id=name) for name, kind in _LISTS.items()},
            "changeovers": Vertical(ItemTable(Tables(session), id="tables"), Matrix(session), legend),
            "project": Vertical(ProjectSettings(session), VerticalScroll(Static(id="description"))),
        }

    def update_view(self, changes: SessionChange) -> None:
        super().update_view(changes)
        self.query_one("#tables").styles.height = max(len(self.session.project.changeovers) + 2, 4)
        self.query_one(ProjectSettings).reload()
        self.query_one("#description", Static).update(plain(self.session.project.description))
        self._show_matrix()

    @on(ItemTable.Highlighted, "#tables")
    def _show_matrix(self) -> None:
        if self._bar.current == "changeovers":  # a large one is slow to measure
            row = self.query_one("#tables", ItemTable).current
            self.query_one(Matrix).show(row and row.path[-1])

    def action_view(self, name: str) -> None:
        super().action_view(name)
        self._show_matrix()
