"""Moving a whole order by hand: ask what is wanted, work it out, and show the effect before it is accepted."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from kwsp.model.plan import Plan
from kwsp.screens.state.planning import run_on_plan
from kwsp.screens.state.session_app import SessionApp
from kwsp.screens.widgets.dialogs import FormDialog, choose
from kwsp.screens.widgets.fields import ChoiceField

if TYPE_CHECKING:
    from kwsp.replan.situation import Replanned


def move_whole_order(app: SessionApp, plan: Plan, order: str | None, accept: Callable[["Replanned"], object]) -> None:
    """`order` is the one under the cursor, which is offered beside all orders."""
    from kwsp.replan.wishes import WISHES, wished
    from kwsp.report.replanning import effect_lines

    session = app.session
    project = session.valid_project()
    fields = [
        ChoiceField("wish", "Make it", options=[(words, wish) for wish, words in WISHES.items()]),
        ChoiceField("order", "Order", options=[*([(order, order)] if order else []), ("all orders", None)]),
    ]

    def start(values: dict[str, Any]) -> None:
        def show(result: "Replanned") -> None:
            title = f"{values['order'] or 'All orders'}: {WISHES[values['wish']]}"
            text = "\n".join(effect_lines(plan, result, values["order"]))
            choose(app, title, text, {"Accept": partial(accept, result)})

        work = partial(wished, project, plan, values["wish"], values["order"])
        run_on_plan(session, "Moving the order", work, show)

    intro = "The rest is repaired around it. You see the effect before anything changes."
    app.push_screen(FormDialog("Move a whole order", fields, {"order": order}, start, ok="Try", intro=intro))
