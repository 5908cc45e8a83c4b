"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kwsp.db.sheets.choices import BenchmarkLayout, DateOrder, DecimalMark, RoundingWay, TopPriority

File = Annotated[str, Argument(metavar="FILE", help="A project in any format that KWSP reads, or an example's name.")]
ScheduleFile = Annotated[Path, Argument(metavar="SCHEDULE", help="A schedule file (JSON).")]
ControlFile = Annotated[Path | None, Option("--control", metavar="C.json", help="A saved control algorithm.")]
ObjectiveName = Annotated[
    str | None, Option("--objective", metavar="NAME", help='A measure, or a sum such as "makespan + 2*tardiness".')
]
Seconds = Annotated[float | None, Option("--time", metavar="SECONDS", help="How long to search; start-up is extra.")]
Evaluations = Annotated[
    int | None, Option("--evaluations", metavar="N", help="Stop after N evaluations; the result is then repeatable.")
]
Workers = Annotated[int | None, Option("--workers", metavar="N", help="Threads to use. By default, all cores.")]
Seed = Annotated[int, Option("--seed", metavar="N", help="The seed of the random choices.")]
Out = Annotated[Path | None, Option("--out", metavar="SCHEDULE.json", help="Write the schedule to this file.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Ascii = Annotated[bool, Option("--ascii", envvar="KWSP_ASCII", help="Draw with ASCII characters only.")]
Plugins = Annotated[list[Path] | None, Option("--plugin", metavar="FILE", help="A Python file with procedures.")]
Rule = Annotated[
    str | None,
    Option(
        "--rule",
        metavar="NAME",
        help="For every group: fifo, spt, lpt, wspt, edd, slack, cr, mwkr, mopnr, atcs, least-changeover, covert, "
        "mod, wmod, cr+spt, pt+winq, 2pt+winq+npt, pt+winq+sl, H1…H6, "
        "a plug-in or a formula.",
    ),
]
TransferSize = Annotated[
    str | None, Option("--transfer", metavar="lot|N", help="Move lots whole, or N items at a time.")
]
ClusterAddress = Annotated[
    str | None, Option("--cluster", metavar="ADDRESS", help="Send the simulations to the Dask scheduler there.")
]
SaveControl = Annotated[
    Path | None, Option("--save-control", metavar="C.json", help="Write the best control algorithm to this file.")
]
PlanFile = Annotated[
    Path | None, Argument(metavar="[PLAN]", help="A schedule file. By default, the plan that a workspace has adopted.")
]
NewProject = Annotated[
    Path | None,
    Option("--save-project", metavar="FILE", help="Write the project as it has become. A .kwsp adopts the plan."),
]
FromPlan = Annotated[
    Path | None,
    Option("--plan", metavar="PLAN", help="Start from this plan's now, and keep its pins. A plan file or a workspace."),
]
Now = Annotated[str | None, Option("--now", metavar="WHEN", help="What starts before this has happened.")]
Instance = Annotated[
    str | None, Option("--instance", metavar="NAME|NUMBER", help="Which one, of a file that holds several.")
]
Layout = Annotated[
    BenchmarkLayout | None, Option("--format", help="The layout of a benchmark file, where its numbers fit several.")
]
Encoding = Annotated[
    str | None, Option("--encoding", metavar="NAME", help="The text files' encoding, such as cp1250 or cp1252.")
]
Dates = Annotated[DateOrder | None, Option("--dates", help="Whether 03/04/2027 has the day or the month first.")]
Decimal = Annotated[DecimalMark | None, Option("--decimal", help="The decimal mark, which settles 1,234 and 1.234.")]
Rounding = Annotated[RoundingWay | None, Option("--round", help="How to round times that are not whole units.")]
TopPriorityFlag = Annotated[
    TopPriority | None, Option("--top-priority", help="Which priority number goes first; lowest if 1 is the top.")
]
