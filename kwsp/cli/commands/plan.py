"""`kwsp plan`: multi-horizon load planning under uncertainty."""

import math
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from kwsp.cli.console import console, print_error, watching
from kwsp.cli.options import Ascii, Json, Seconds, Seed
from kwsp.db.paths import expanded, same_file
from kwsp.errors import InputError, known
from kwsp.search.progress import Budget

_VIEWS_HELP = "loads, stocks, profit, switches, risks, ranges, trades, blends or all. May be repeated."


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="A plant file, a workspace that holds one, refinery or refinery-fuzzy.")
    ],
    switch: Annotated[
        Literal["each", "first", "none"], Option("--switch", help="The periods in which tanks are switched.")
    ] = "each",
    views: Annotated[list[str] | None, Option("--view", metavar="NAME", help=_VIEWS_HELP)] = None,
    horizon: Annotated[str | None, Option("--horizon", metavar="NAME", help="Give only this horizon.")] = None,
    roll: Annotated[float, Option("--roll", metavar="TIME", help="Start this much later than the plant does.")] = 0,
    stocks: Annotated[
        list[str] | None,
        Option("--stock", metavar="NODE=AMOUNT", help="An actual stock at the start. Others are as planned."),
    ] = None,
    plant_out: Annotated[
        Path | None, Option("--save-plant", metavar="X.json|X.kwsp", help="Write the plant, as rolled forward.")
    ] = None,
    out: Annotated[Path | None, Option("--out", metavar="X.json|X.xlsx|X.csv", help="Write the plan's tables.")] = None,
    csv: Annotated[Path | None, Option("--csv", metavar="FOLDER", help="Write each table as a CSV file.")] = None,
    seconds: Seconds = None,
    seed: Seed = 0,
    as_json: Json = False,
    ascii_only: Ascii = False,
) -> None:
    """Plan the loads of a continuous plant, measure how surely the plan holds, and switch tanks so that it does."""
    # The dense products are small, and idle BLAS threads spin on the core that the sparse solves could use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from kwsp.cli.inputs import open_plant
    from kwsp.db.examples import resolve
    from kwsp.db.formats.plant_file import save_plant
    from kwsp.db.paths import check_writable
    from kwsp.load_planning.horizons import plan
    from kwsp.load_planning.rolling import roll_forward
    from kwsp.load_planning.validation import validate
    from kwsp.report.load_planning.export import check_destination, plan_json, save_plan
    from kwsp.report.load_planning.summary import miss_lines
    from kwsp.report.load_planning.text import plan_lines
    from kwsp.report.load_planning.views import VIEWS

    budget = Budget(seconds, seed=seed)
    plant = open_plant(file)
    validate(plant, resolve(file))
    for name in views or []:
        known("view", name, [*VIEWS, "all"], f" Use {', '.join(VIEWS)}, all.")
    if horizon is not None:
        names = [each.name for each in plant.horizons]
        known("horizon", horizon, names, f" Use {', '.join(names)}.")
    destinations = [expanded(path) for path in (out, csv) if path is not None]
    for path in destinations:
        check_destination(path)
        if path.suffix and not os.path.isdir(path):
            check_writable(path)
        if plant_out is not None and same_file(path, plant_out):
            raise InputError(f"{path} is named for both the plan and the plant.")
        if same_file(path, resolve(file)):
            raise InputError(f"{path}: this is the plant file itself. Give the plan another name.")

    with watching(budget.seconds) as monitor:
        plant = roll_forward(plant, roll, dict(map(_stock, stocks or [])), monitor)
        if plant_out is not None:
            save_plant(plant, plant_out)
        result = plan(plant, switch, budget.seed, monitor)
    result = replace(result, horizons=[each for each in result.horizons if horizon in (None, each.name)])
    for path in destinations:
        save_plan(result, path)
    if as_json:
        sys.stdout.write(plan_json(result))
    else:
        terminal, shown = console(), list(VIEWS) if "all" in (views or []) else views
        for text in plan_lines(result, shown, ascii_only or terminal.options.ascii_only, _VIEWS_HELP):
            terminal.print(text, soft_wrap=True)
    if result.stopped:
        print_error("Stopped early: horizons, switches or ranges may be missing.")
    if missed := [line for each in result.horizons for line in miss_lines(each)]:
        print_error("\n".join(missed))
        raise SystemExit(1)


def _stock(text: str) -> tuple[str, float]:
    node, equals, number = text.rpartition("=")
    try:
        stock = float(number)
    except ValueError:
        stock = math.nan
    if not equals or not math.isfinite(stock):
        raise InputError(f'--stock takes NODE=AMOUNT, such as naphtha=12.5, not "{text}".')
    return node.strip(), stock
