"""Asking for a file to open or to write."""

import os
from collections.abc import Callable
from pathlib import Path

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.message import Message
from textual.widgets import Button, Input, Label
from textual_fspicker import FileOpen, FileSave
from textual_fspicker.file_dialog import BaseFileDialog
from textual_fspicker.icons import Icons
from textual_fspicker.parts import CurrentDirectory, DirectoryNavigation
from textual_fspicker.suggest_path import SuggestPath

from kwsp.db.paths import expanded
from kwsp.screens.state.session_app import SessionApp
from kwsp.screens.widgets.dialogs import ask, confirm
from kwsp.screens.widgets.text import line

Icons.set_picker(lambda place: Text("▸" if os.path.isdir(place) else ""))  # in place of emoji


class _Completions(SuggestPath):
    """Completes a typed path. The library's own takes the text for a pattern, and fails on some."""

    async def get_suggestion(self, value: str) -> str | None:
        folder, begun = os.path.split(value)
        try:
            names = os.listdir(self.root / expanded(folder))
        except (OSError, ValueError):
            return None
        fitting = [name for name in names if begun and name.startswith(begun)]
        return value + min(fitting)[len(begun) :] if fitting else None


class _Picker(BaseFileDialog):
    """The library's picker, dressed like the other dialogs, with the name ready to be typed."""

    DEFAULT_CSS = """
    _Picker {
        background: $background 60%;
        Dialog {
            width: 78; max-width: 100%; height: 90%; max-height: 30; padding: 0 1; background: $surface;
            border: round $primary; border-title-style: bold; border-title-background: $surface;
            border-subtitle-color: $text-muted; border-subtitle-background: $surface;
            OptionList, OptionList:focus { background: $surface; background-tint: $surface; }
        }
        Dialog.-error { border-subtitle-color: $text-error; }
        CurrentDirectory { margin: 1 0; padding: 0; border: none; color: $text-muted; }
        DirectoryNavigation, DirectoryNavigation:focus { border: none; padding: 0; }
        InputBar { padding: 1 0 0 0; }
        InputBar Label { padding-right: 1; color: $text-muted; }
        InputBar Input { background: $foreground 7%; }
        InputBar Input:focus { background: $primary 40%; }
        InputBar Button { margin-left: 2; min-width: 10; padding: 0 1; background: $foreground 12%; }
        InputBar Button:focus { background: $primary; text-style: bold reverse; }
    }
    """
    BINDINGS = [Binding("up,down", "browse", show=False)]

    def _header_area(self) -> ComposeResult:
        yield CurrentDirectory(markup=False)

    def _input_bar(self) -> ComposeResult:
        self._suggest_path = _Completions()
        yield Label("File")
        yield from super()._input_bar()

    def _set_error(self, message: str = "") -> None:
        super()._set_error(message or "↑/↓ browse · Enter accepts · Esc cancels")
        self.query_one("Dialog").set_class(bool(message), "-error")

    def on_mount(self) -> None:
        for button in self.query(Button):
            button.compact = True
        self.query_one(Input).compact = True
        self._set_error()
        self.call_later(self.query_one(Input).focus)

    def on_directory_navigation_changed(self, event: DirectoryNavigation.Changed) -> None:
        folder = event.control.location
        if (nearest := _nearest_folder(folder)) != folder:
            event.control.location = nearest

    async def _on_message(self, message: Message) -> None:
        """A name that the system rejects is the user's to correct, so the dialog stays."""
        try:
            await super()._on_message(message)
        except (OSError, ValueError, RuntimeError) as error:
            self._set_error(line(str(getattr(error, "strerror", None) or error)).markup)

    def action_browse(self) -> None:
        self.query_one(DirectoryNavigation).focus()


class _Open(_Picker, FileOpen):
    pass


class _OpenFileOrFolder(_Open):
    """A picker that also takes a folder, since a folder of CSV files is a project too."""

    def _input_bar(self) -> ComposeResult:
        yield from super()._input_bar()
        yield Button("This folder", id="folder")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "folder":
            self.dismiss(self.query_one(DirectoryNavigation).location)


class _Save(_Picker, FileSave):
    pass


def ask_open(app: SessionApp, title: str, then: Callable[[Path], object], *, folders: bool = False) -> None:
    picker = _OpenFileOrFolder if folders else _Open
    ask(app, picker(_first_folder(app), line(title).markup), then)


def ask_save(app: SessionApp, title: str, default_name: str, then: Callable[[Path], object]) -> None:
    """A name typed without an ending gets that of `default_name`. An existing file is replaced only if confirmed."""

    def chosen(path: Path) -> None:
        target = path if path.suffix else path.with_suffix(Path(default_name).suffix)
        if os.path.exists(target):
            confirm(app, "Overwrite?", f"{target} exists already.", "Overwrite", lambda: then(target))
        else:
            then(target)

    ask(app, _Save(_first_folder(app), line(title).markup, default_file=default_name), chosen)


def _first_folder(app: SessionApp) -> Path:
    """Beside the open project, unless that is one of the examples."""
    store = app.session.store
    is_example = store.origin and store.origin.example
    try:
        return _nearest_folder(store.path.parent) if store.path and not is_example else Path.cwd()
    except OSError:  # the working folder has been deleted
        return Path.home()


def _nearest_folder(folder: Path) -> Path:
    """The folder, or if it has vanished, the nearest one above it."""
    return next(filter(os.path.isdir, (folder, *folder.parents)), folder)
