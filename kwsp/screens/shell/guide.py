"""The guided new project: it asks for the plant, a technology and the orders, then simulates."""

from collections.abc import Callable, Mapping

from kwsp.db.workspace.store import Store
from kwsp.model.project import Project
from kwsp.model.validation import faults
from kwsp.screens.cards.plant.orders import Orders
from kwsp.screens.cards.plant.technologies import TechnologiesCard
from kwsp.screens.editing.groups import Groups
from kwsp.screens.editing.kind import ItemKind, Values
from kwsp.screens.editing.listing import item_dialog
from kwsp.screens.editing.recipes import Operations, Technologies
from kwsp.screens.editing.settings import project_fields, project_values, with_settings
from kwsp.screens.shell.navigation import CardApp
from kwsp.screens.widgets.dialogs import FormDialog, ask, choose
from kwsp.screens.widgets.fields import FieldError

Step = Callable[[], object]


class Guide:
    """The steps of a new project. Each opens a card's own dialog; Esc leaves and keeps what was entered."""

    def __init__(self, app: CardApp) -> None:
        self.app, self.session = app, app.session

    def begin(self) -> None:
        def create(values: Values) -> None:
            project = with_settings(Project(), {**project_values(Project()), **values})
            for fault in faults(project):
                raise FieldError(str(fault.path[0]), fault.message)
            self.session.adopt(Store.untitled())
            self.session.edit(project, "New project")

        values = project_values(Project())
        intro = "Four steps lead to a first schedule. Everything can be changed later, and Esc leaves at any point."
        dialog = FormDialog("Step 1 of 4: the project", project_fields(Project(), values), values, create, intro=intro)
        ask(self.app, dialog, lambda _: self.group())

    def group(self) -> None:
        intro = "Describe one group of machines. A name and the machines are enough."
        answers = {"Go on": self.technology, "Another group": self.group}
        self._ask("plant", Groups(self.session), "Step 2 of 4: the plant", intro, answers)

    def technology(self) -> None:
        intro = "A technology is the way one product is made. Name it; its operations come next."
        self._ask("technologies", Technologies(self.session), "Step 3 of 4: a technology", intro, {"": self.operation})

    def operation(self) -> None:
        kind = Operations(self.session)
        kind.chosen = len(self.session.project.technologies) - 1
        title = f"Step 3 of 4: operation {len(kind.rows()) + 1} of {self.session.project.technologies[-1].name}"
        answers = {"Go on": self.order, "Another operation": self.operation, "Another technology": self.technology}
        if isinstance(self.app.card, TechnologiesCard):
            self.app.card.choose(kind.chosen)
        self._ask("technologies", kind, title, "Name the operation, choose its group and give its time.", answers)

    def order(self) -> None:
        answers = {"Simulate": self.finish, "Another order": self.order}
        self._ask(
            "orders", Orders(self.session), "Step 4 of 4: the orders", "What is to be made, and by when?", answers
        )

    def finish(self) -> None:
        self.app.show_card("simulate")
        self.session.simulate()

    def _ask(self, card: str, kind: ItemKind, title: str, intro: str, answers: Mapping[str, Step]) -> None:
        def closed(accepted: bool) -> None:
            if len(answers) == 1:
                answers[""]()
            else:
                names = ", ".join(map(kind.name_of, kind.rows()))
                choose(self.app, title, f"So far: {names}.", answers, cancel="Leave")

        async def open_dialog() -> None:
            await self.app.action_visit(card)
            ask(self.app, item_dialog(kind, title, kind.blank(None), lambda place: None, intro=intro), closed)

        self.app.call_later(open_dialog)
