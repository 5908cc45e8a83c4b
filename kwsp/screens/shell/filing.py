"""Opening, saving and leaving a project, with the questions that each may need."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from kwsp.db.examples import resolve
from kwsp.db.formats.instances import OpenChoiceError
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices, is_spreadsheet
from kwsp.db.workspace.database import SUFFIX
from kwsp.db.workspace.opening import as_in_file, open_store
from kwsp.db.workspace.store import Store
from kwsp.errors import InputError
from kwsp.model.control import Control
from kwsp.model.plan import WORKSPACE_KEY
from kwsp.report.overloads import overload_line, overloads
from kwsp.report.unused_data import warnings_about
from kwsp.screens.shell.navigation import CardApp
from kwsp.screens.state.current import show_plan
from kwsp.screens.state.session import SessionChange
from kwsp.screens.widgets.dialogs import FormDialog, MessageDialog, choose, confirm
from kwsp.screens.widgets.fields import ChoiceField
from kwsp.search.progress import Monitor

_OVERWRITING = (
    "It is written anew with the data alone: your own formatting is lost. "
    "A workspace would also keep the algorithms and the log."
)


def leave(app: CardApp, then: Callable[[], object]) -> None:
    """Call `then`, after asking first if a job is running or the latest changes could not be stored."""
    session = app.session
    if session.storage_failure:
        session.commit()
    if session.storage_failure:
        text = f"{session.storage_failure.message}\n\nYour latest changes are only in this window."
        choose(app, "Not saved", text, {"Save as": partial(save_as, app), "Discard them": then})
    elif session.job is not None:
        text = f'"{session.job.title}" is still running. Ctrl+C would stop it and keep its best result.'
        confirm(app, "Leave?", text, "Abandon it", partial(_abandon, app, then))
    else:
        then()


def _abandon(app: CardApp, then: Callable[[], object]) -> None:
    app.session.abandon_job()
    then()


def open_file(app: CardApp, name: str | Path, choices: SheetChoices = NO_CHOICES) -> None:
    store = app.session.store
    if resolve(name).resolve() == (store.path or store.place).resolve():
        if store.origin is not None and not store.differs_from_file:
            revert(app, quietly=True)
        _go_to_work(app)
        return

    def work(monitor: Monitor) -> Store | None:
        opened = open_store(name, choices)
        if monitor.stopped:
            opened.close()
        return None if monitor.stopped else opened

    def done(opened: Store | None) -> None:
        if opened is not None:
            app.session.adopt(opened)
            welcome(app)

    def failed(error: Exception) -> None:
        if isinstance(error, OpenChoiceError):
            _ask_which(app, error, lambda chosen: open_file(app, name, replace(choices, **chosen)))
            return
        if isinstance(error, InputError) and is_spreadsheet(resolve(name)):
            hint = 'To set the date order, decimal mark or encoding, use "Read a project" under Spreadsheets (D).'
            error = InputError(f"{error.message}\n\n{hint}")
        app.show_error(error)

    app.session.run_job(f"Opening {Path(name).name}", work, done, failed=failed)


def _ask_which(app: CardApp, error: OpenChoiceError, then: Callable[[dict[str, Any]], object]) -> None:
    field = ChoiceField(error.field, error.field.capitalize(), [(each, each) for each in error.options])
    app.push_screen(FormDialog("Which one?", [field], {error.field: error.options[0]}, then, intro=error.question))


def welcome(app: CardApp) -> None:
    store = app.session.store
    store.list_as_recent()
    _go_to_work(app)
    if store.notice:
        app.push_screen(MessageDialog("Please note", store.notice))
    elif store.differs_from_file:
        app.tell('Your unsaved edits are back. "Revert to the file" in the palette (Ctrl+P) drops them.')
    if not app.session.project.orders:  # otherwise the overview lists them
        app.warn(store.reading_notes)


def _go_to_work(app: CardApp) -> None:
    session = app.session
    project = session.project
    if session.store.holds_only_a_plant:
        app.show_card("planning")
    elif not project.orders:
        app.show_card("orders" if project.technologies else "technologies" if project.groups else "plant")
    else:
        app.show_card("overview")
        current = session.solution
        if session.document(WORKSPACE_KEY) is not None:
            if current is None:
                with suppress(InputError):  # a plan that no longer holds; the overview then simulates from its now
                    show_plan(session)
        elif current is None or (session.out_of_date and current.method == "simulation"):
            session.simulate()


def save(app: CardApp) -> None:
    session = app.session
    origin = session.store.origin
    if session.storage_failure:
        session.commit()
    if session.storage_failure or session.path is None or (origin and origin.example):
        save_as(app)
    elif origin is None:
        app.tell(f"Saved. Every change goes into {session.path.name} as you make it.")
    else:
        answers = {"Save as a workspace": partial(save_as, app), "Overwrite": partial(_save_to, app, origin.path)}
        text = f"Overwrite {origin.path}?\n\n{_OVERWRITING}"
        if _changed_on_disk(session.store):
            text += "\n\nThe file has changed on disk since you opened it. Overwriting loses those changes."
        choose(app, "Save", text, answers)


def _changed_on_disk(store: Store) -> bool:
    assert store.origin is not None
    try:
        return store.origin.digest_of(as_in_file(store.state, store.origin)) != store.origin.saved
    except InputError:
        return store.origin.path.exists()


def save_as(app: CardApp) -> None:
    from kwsp.screens.cards.file_dialogs import ask_save

    session = app.session
    from_name = "".join(each if each.isalnum() else " " for each in session.project.name.lower()).split()
    stem = session.path.stem if session.path else "-".join(from_name)[:60] or "project"
    ask_save(app, f"Save as ({SUFFIX}, .json or .xlsx)", stem + SUFFIX, partial(_save_to, app))


def _save_to(app: CardApp, path: Path) -> None:
    app.session.store.save_as(path)
    app.session.commit(SessionChange.NONE)
    app.tell(f"Saved {path}")


def revert(app: CardApp, quietly: bool = False) -> None:
    session = app.session
    origin = session.store.origin
    if origin is not None:
        state = replace(session.state, control=Control()) if origin.example and not quietly else session.state
        session.store.reading_notes = []
        fresh = as_in_file(state, origin, session.store.reading_notes)
        session.store.origin = origin.matching(fresh)
        session.apply(fresh, "Revert to the file")
        session.commit()
        if not quietly:
            app.tell(f"Read {origin.path.name} again. Ctrl+Z brings your edits back.")
        app.warn(session.store.reading_notes)


def check_data(app: CardApp) -> None:
    """Show all that `kwsp check` would list."""
    project, control, notes = app.session.valid_project(), app.session.control, app.session.store.reading_notes

    def work() -> list[str]:
        return [*notes, *warnings_about(project, control), *(overload_line(project, x) for x in overloads(project))]

    def show(lines: list[str]) -> None:
        text = "\n\n".join(lines) or "Nothing is ignored, and no group has more work than time."
        app.push_screen(MessageDialog("Check the data", text))

    app.session.run_latest(work, show, lane="warnings")
