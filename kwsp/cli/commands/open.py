"""`kwsp [FILE]`: the workbench."""

import sys
from typing import Annotated

from typer import Argument

from kwsp.cli.file_flags import flagged
from kwsp.cli.options import Ascii, Plugins
from kwsp.errors import InputError

OptionalFile = Annotated[
    str | None, Argument(metavar="[FILE]", help="A workspace, a project in any format, or an example's name.")
]


def command(file: OptionalFile = None, ascii_only: Ascii = False, plugins: Plugins = None) -> None:
    """Open the workbench. The word `open` may be left out."""
    from kwsp.db.workspace.opening import open_store
    from kwsp.plugins import load_file
    from kwsp.screens.shell.app import Workbench

    for plugin in plugins or ():
        load_file(plugin)
    store = None if file is None else open_store(file, flagged())
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        if store is not None:
            store.close()
        raise InputError("The workbench needs a terminal. For scripts, see the commands under `kwsp --help`.")
    app = Workbench(store, ascii_only=ascii_only or not (sys.stdout.encoding or "").lower().startswith("utf"))
    app.run()
    if app.return_code:
        raise SystemExit(2)
