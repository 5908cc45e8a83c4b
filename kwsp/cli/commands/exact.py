"""`kwsp exact`: multistage programming."""

from typing import Annotated, Literal

from typer import Option

from kwsp.cli.console import print_lines, watching
from kwsp.cli.options import Ascii, Evaluations, File, Json, ObjectiveName, Out, Seconds, Seed, Workers

Paper = Annotated[bool, Option("--paper", help="Use the 1984 algorithm. Each of the next five flags implies this.")]
Selection = Annotated[
    Literal["fifo", "lifo", "least-bound"] | None,
    Option("--selection", case_sensitive=False, help="Which state to branch next; by default least-bound."),
]
StatesPerStage = Annotated[
    int | None, Option("--states-per-stage", metavar="L", help="Hold at most L states per stage. It stays exact.")
]
NoExhaustion = Annotated[bool, Option("--no-exhaustion", help="Keep states in which some job fits nowhere.")]
NoDominance = Annotated[bool, Option("--no-dominance", help="Keep states that another state beats.")]
NoSounding = Annotated[bool, Option("--no-sounding", help="Keep states that are no better than the best schedule.")]
Memory = Annotated[int | None, Option("--memory", metavar="MB", help="Memory for the search; by default 1024.")]


def command(
    file: File,
    objective: ObjectiveName = None,
    seconds: Seconds = None,
    evaluations: Evaluations = None,
    memory: Memory = None,
    paper: Paper = False,
    selection: Selection = None,
    states_per_stage: StatesPerStage = None,
    no_exhaustion: NoExhaustion = False,
    no_dominance: NoDominance = False,
    no_sounding: NoSounding = False,
    workers: Workers = None,
    seed: Seed = 0,
    out: Out = None,
    as_json: Json = False,
    ascii_only: Ascii = False,
) -> None:
    """Prove the best schedule for parallel machines. After 60 s, or --time, give the best so far and a bound."""
    from kwsp.cli.inputs import open_project
    from kwsp.cli.output import deliver
    from kwsp.cli.time_limit import TimeLimit
    from kwsp.exact.paper import PaperSettings
    from kwsp.exact.solve import DEFAULT_MEGABYTES, DEFAULT_SECONDS, solve_exactly
    from kwsp.report.exact import states_in_words, verdict
    from kwsp.search.progress import Budget

    seconds = DEFAULT_SECONDS if seconds is None and evaluations is None else seconds
    limit = TimeLimit(Budget(seconds, evaluations, workers, seed))
    settings = None
    if paper or selection or states_per_stage is not None or no_exhaustion or no_dominance or no_sounding:
        rules = (not no_exhaustion, not no_dominance, not no_sounding)
        settings = PaperSettings(selection or "least-bound", states_per_stage, *rules)
    project = open_project(file, objective)
    with watching() as monitor:
        megabytes = DEFAULT_MEGABYTES if memory is None else memory
        outcome = solve_exactly(project, limit.left(), monitor, paper=settings, megabytes=megabytes)
    deliver(project, outcome.schedule, out=out, as_json=as_json, ascii_only=ascii_only)
    print_lines(states_in_words(outcome), verdict(outcome), stderr=as_json)
