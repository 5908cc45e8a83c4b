"""`kwsp replay`: a paper's experiment, with our figures beside the published ones."""

from importlib import import_module
from typing import Annotated

from typer import Argument

from kwsp.cli.options import Json
from kwsp.errors import InputError, suggestion

_EXPERIMENTS = ("chemical", "chemical-1", "chemical-2", "polystyrene", "evol", "shears")
Example = Annotated[str, Argument(metavar="[EXAMPLE]", help=f"One of: {', '.join(_EXPERIMENTS)}.")]


def command(example: Example = "chemical", as_json: Json = False) -> None:
    """Repeat a paper's experiment and show our figures beside the published ones."""
    if example not in _EXPERIMENTS:
        hint = suggestion(example, _EXPERIMENTS) or f" Choose from: {', '.join(_EXPERIMENTS)}."
        raise InputError(f'There is no experiment "{example}".{hint}')
    if example.startswith("chemical"):
        from kwsp.cli.replay_chemical import replay

        replay(as_json, example)
    else:
        import_module(f"kwsp.cli.replay_{example}").replay(as_json)
