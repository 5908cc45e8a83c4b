"""What `tune`, `sweep` and `robustness` share."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from kwsp.cli.console import print_error
from kwsp.cli.simulate import overridden

if TYPE_CHECKING:
    from kwsp.model.control import Control
    from kwsp.model.project import Project

ClusterAddress = Annotated[
    str | None, Option("--cluster", metavar="ADDRESS", help="Send the simulations to the Dask scheduler there.")
]
SaveControl = Annotated[
    Path | None, Option("--save-control", metavar="C.json", help="Write the best control algorithm to this file.")
]


def open_project(file: str, objective: str | None, plugin_files: Sequence[Path] | None = None) -> "Project":
    from kwsp import plugins
    from kwsp.db.files import load
    from kwsp.model.objective import with_objective

    for path in plugin_files or ():
        plugins.load_file(path)
    return with_objective(load(file), objective)


def chosen_control(
    project: "Project", control_file: Path | None, rule: str | None = None, transfer: str | None = None
) -> "Control":
    """As `kwsp simulate` reads these flags."""
    from kwsp.db.files import load_control
    from kwsp.model.control import Control

    return overridden(load_control(control_file) if control_file else Control(), project, rule, None, None, transfer)


def tell_trouble(trouble: str | None) -> None:
    if trouble is not None:
        print_error(trouble)
