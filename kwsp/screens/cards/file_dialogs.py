"""Asking for a file to open or to write."""

import os
from collections.abc import Callable
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Button, Input
from textual_fspicker import FileOpen, FileSave
from textual_fspicker.file_dialog import BaseFileDialog
from textual_fspicker.parts import CurrentDirectory, DirectoryNavigation

from kwsp.screens.state.session_app import SessionApp
from kwsp.screens.widgets.dialogs import ask, confirm
from kwsp.screens.widgets.text import line


class _Picker(BaseFileDialog):
    """The library's picker, tightened to fit 80x24, with the name ready to be typed."""

    DEFAULT_CSS = """
    _Picker {
        background: $background 60%;
        Dialog { width: 100; max-width: 100%; height: 90%; max-height: 34; border: round $primary; }
        DirectoryNavigation, DirectoryNavigation:focus { border: none; }
        InputBar { padding: 0; }
        InputBar Button { min-width: 10; }
    }
    """
    BINDINGS = [Binding("up,down", "browse", show=False)]

    def _header_area(self) -> ComposeResult:
        yield CurrentDirectory(markup=False)

    def on_mount(self) -> None:
        self.call_later(self.query_one(Input).focus)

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
    return store.path.parent if store.path and not is_example and store.path.parent.is_dir() else Path.cwd()
