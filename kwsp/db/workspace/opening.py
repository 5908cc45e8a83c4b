"""Opening a file for editing, whatever its format and whatever stands in the way."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path
from uuid import uuid4

from kwsp.db import examples
from kwsp.db.files import load, load_control
from kwsp.db.formats.json_format import read_json
from kwsp.db.sheets.choices import NO_CHOICES, SheetChoices
from kwsp.db.workspace import home
from kwsp.db.workspace.database import DamagedError, InUseError, StoreError, explained, is_workspace
from kwsp.db.workspace.file import Workspace
from kwsp.db.workspace.records import PLANT_KEY, Json, WorkspaceState
from kwsp.db.workspace.store import Origin, Store
from kwsp.errors import InputError
from kwsp.model.control import Control

_ON_A_COPY = "You are working on a copy, which is kept as a draft. Save it under another name with Ctrl+S."


def open_store(name: str | Path, choices: SheetChoices = NO_CHOICES) -> Store:
    """Open a workspace in place, or any other file through its draft. `notice` says what the user should know."""
    path = examples.resolve(name).absolute()
    if choices != NO_CHOICES:
        # The file alone does not say what was chosen, so the project is not tied to it.
        notes: list[str] = []
        project = load(path, choices, checked=not is_workspace(path), notes=notes)
        if not is_workspace(path):
            store = Store.untitled()
            store.state, store.reading_notes = replace(store.state, project=project), notes
            return store
    if is_workspace(path):
        return _open_workspace(path)
    example = str(name) if str(name) in examples.EXAMPLES and not Path(name).is_file() else None
    return _open_through_draft(path, example)


def as_in_file(state: WorkspaceState, origin: Origin, notes: list[str] | None = None) -> WorkspaceState:
    """`state` with the part that the file holds read from it afresh."""
    if (plant := _plant_document(origin.path)) is not None:
        return replace(state, documents={**state.documents, PLANT_KEY: plant})
    state = replace(state, project=load(origin.path, notes=notes))
    control = examples.example_control(origin.example) if origin.example else None
    return replace(state, control=load_control(control)) if control and state.control == Control() else state


def _open_workspace(path: Path) -> Store:
    try:
        return _claimed(path, path)
    except DamagedError:
        raise
    except StoreError as obstacle:
        store = _copy_of(path)
        store.notice = f"{obstacle.message} {_ON_A_COPY}"
        return store


def _claimed(place: Path, shown_as: Path) -> Store:
    claim, workspace = home.Claim(place, shown_as), None
    try:
        is_new_draft = place != shown_as and not _exists(place)
        workspace = Workspace.in_memory() if is_new_draft else Workspace.open(place, writing=True)
        store = Store(workspace, place, claim)
        if place != shown_as and (note := workspace.note("origin")):
            store.origin = Origin(shown_as, note["planning"], note["saved"])
        return store
    except BaseException:
        if workspace is not None:
            workspace.close()
        claim.release()
        raise


def _copy_of(path: Path) -> Store:
    with closing(Workspace.open(path, writing=False)) as original:
        return Store(original.copy_in_memory(), home.new_draft())


def _open_through_draft(path: Path, example: str | None) -> Store:
    place = home.draft_of(path)
    try:
        store = _claimed(place, path)
    except DamagedError:
        aside = place.with_suffix(f".{uuid4().hex[:6]}.damaged")
        with explained(place):
            place.rename(aside)
        store = _claimed(place, path)
        store.notice = f"The draft of {path} was damaged and has been put aside as {aside}. This is the file itself."
    except StoreError as obstacle:
        return _beside_the_draft(place, Origin(path, example=example), obstacle)
    try:
        _reconcile(store, Origin(path, example=example))
    except BaseException:
        store.close()
        raise
    return store


def _beside_the_draft(place: Path, origin: Origin, obstacle: StoreError) -> Store:
    store = _copy_of(place) if _exists(place) else Store.untitled()
    if store.state == WorkspaceState():
        store.state = as_in_file(store.state, origin, store.reading_notes)
    cause = obstacle.message if isinstance(obstacle, InUseError) else f"Its draft is out of reach: {obstacle.message}"
    store.notice = f"{cause} {_ON_A_COPY}"
    return store


def _reconcile(store: Store, origin: Origin) -> None:
    """Edits that were never saved win over the file; otherwise the file wins. The log stays either way."""
    drafted = store.origin if store.differs_from_file else None
    try:
        fresh = as_in_file(store.state, origin, store.reading_notes)
    except InputError as error:
        if drafted is None:
            raise
        store.notice = f"{error.message}\n\nThis is your draft of it, with the edits that you had not saved."
        return
    planning = fresh.project is store.state.project
    origin = replace(origin, planning=planning).matching(fresh)
    if drafted is None or origin.digest_of(store.state) == origin.saved:
        store.state, store.origin = fresh, origin
        return
    store.origin = replace(origin, saved=drafted.saved)
    if origin.saved != drafted.saved:
        store.notice = (
            f"{origin.path} has changed on disk, and you also have edits to it that were never saved. "
            'These are your edits. "Revert to the file" in the command palette reads the file instead.'
        )


def _plant_document(path: Path) -> Json | None:
    if path.suffix.lower() != ".json":
        return None
    document = read_json(path)
    if not (isinstance(document, dict) and "kwsp_plan" in document):
        return None
    from kwsp.db.formats.plant_file import load_plant, plant_document

    return plant_document(load_plant(path))


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
