"""`kwsp sweep`: the objective over a grid of one or two parameters."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from kwsp.cli import options
from kwsp.cli.console import console, print_error, print_lines, watching
from kwsp.errors import InputError
from kwsp.search.progress import Budget

Vary = Annotated[
    list[str] | None,
    Option("--vary", metavar="PATH[=VALUES]", help="A parameter and LOW:HIGH, LOW:HIGH:STEP or A,B,C. Once or twice."),
]
Export = Annotated[Path | None, Option("--export", metavar="X.csv|xlsx|json", help="Write the table to this file.")]


def command(
    file: options.File,
    vary: Vary = None,
    control_file: options.ControlFile = None,
    rule: options.Rule = None,
    transfer: options.TransferSize = None,
    objective: options.ObjectiveName = None,
    seconds: options.Seconds = None,
    workers: options.Workers = None,
    cluster: options.ClusterAddress = None,
    plugin_files: options.Plugins = None,
    export: Export = None,
    save_control: options.SaveControl = None,
    out: options.Out = None,
    as_json: options.Json = False,
    ascii_only: options.Ascii = False,
) -> None:
    """Simulate every combination of one or two parameters, and show a table and a heat map.

    For example: kwsp sweep chemical-1 --vary lot_size.maximum=1:12 --vary lot_timing.w21=0:100:20

    `kwsp tune FILE --list-parameters` lists the paths. --out and --save-control write the best cell.
    """
    from kwsp.cli.inputs import chosen_control, open_project
    from kwsp.db import files
    from kwsp.report.tuning import sweep as report
    from kwsp.report.tuning.text import line
    from kwsp.sim.simulate import simulate
    from kwsp.tuning.sweep import sweep

    if not vary:
        raise InputError("Say what to sweep, as in --vary lot_size.maximum=1:12 --vary lot_timing.w21=0:100:20.")
    if export is not None:
        report.check_export_name(export)
    project = open_project(file, objective, plugin_files)
    start = chosen_control(project, control_file, rule, transfer)
    with watching() as monitor:
        result = sweep(project, start, vary, Budget(seconds, workers=workers), monitor, cluster)
    print_error(result.trouble)
    if as_json:
        print(json.dumps(report.sweep_document(result)))
    else:
        best = line(report.best_in_words(result), "bold")
        console().print(report.SweepTable(result), "", report.HeatMap(result, ascii_only), "", best, sep="\n")
    if export is not None:
        report.export_sweep(result, export)
    if save_control is not None:
        files.save_control(result.control_at(*result.best), save_control)
    if out is not None:
        files.save_schedule(simulate(result.project, result.control_at(*result.best)), out)
    for path in () if as_json else filter(None, (export, save_control, out)):
        print_lines(f"Wrote {path}")
