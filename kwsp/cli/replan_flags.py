"""The flags of `kwsp replan`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

Texts = list[str] | None
Progress = Annotated[
    Path | None, Option("--progress", metavar="REPORT", help="What really happened: a CSV file or a workbook.")
]
OnlyReported = Annotated[
    bool, Option("--only-reported", help="Work that the report lacks has not begun, rather than gone as planned.")
]
Breakdowns = Annotated[
    Texts, Option("--breakdown", metavar="MACHINE,FROM,END", help="A machine stops. FROM may be now, and END +4h.")
]
Lates = Annotated[
    Texts,
    Option(
        "--late", metavar="MACHINE,END", help="Its current run ends at END, or needs +45min. Or ORDER,OPERATION,END."
    ),
]
Rushes = Annotated[Texts, Option("--rush", metavar="NAME,TECHNOLOGY,QUANTITY[,DUE]", help="A new, urgent order.")]
Cancels = Annotated[Texts, Option("--cancel", metavar="ORDER", help="Drop what has not begun of an order.")]
Pins = Annotated[Texts, Option("--pin", metavar="ORDER[,OPERATION]", help="Keep these runs where they are.")]
Unpins = Annotated[Texts, Option("--unpin", metavar="ORDER[,OPERATION]", help="Let them move again.")]
MethodName = Annotated[
    Literal["best", "repair", "afresh"] | None,
    Option("--method", help="The best objective (default), the fewest moves, or by the control algorithm."),
]
Rule = Annotated[str | None, Option("--rule", metavar="NAME", help="Plan the rest afresh by this priority rule.")]
Seconds = Annotated[float | None, Option("--time", metavar="SECONDS", help="Search for so long; start-up is extra.")]
Frozen = Annotated[
    str | None, Option("--frozen", metavar="DURATION", help="The search leaves alone what begins within so long.")
]
MovePrice = Annotated[
    float, Option("--move-price", metavar="PRICE", help="What a search must gain for each run that it moves.")
]
MachinePrice = Annotated[
    float, Option("--machine-price", metavar="PRICE", help="The same for each run that it gives to another machine.")
]
Tolerance = Annotated[
    str | None, Option("--tolerance", metavar="DURATION", help="A start that differs by no more has not moved.")
]
TradeOff = Annotated[bool, Option("--trade-off", help="Only show gain against moves, at several prices of a move.")]
Earlier = Annotated[Texts, Option("--earlier", metavar="ORDER|all", help="Make an order as early as it can be.")]
OnTime = Annotated[Texts, Option("--on-time", metavar="ORDER|all", help="Make an order meet its due date.")]
Latest = Annotated[Texts, Option("--latest", metavar="ORDER|all", help="Make it as late as it can be, but not late.")]
RollOn = Annotated[bool, Option("--roll-on", help="Archive the finished orders in the workspace, and move the start.")]
