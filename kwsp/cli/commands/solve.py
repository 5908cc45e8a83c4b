"""`kwsp solve`: the best schedule that can be found in the time, with nothing to choose."""

from kwsp.cli import options
from kwsp.cli.console import watching


def command(
    file: options.File,
    plan_file: options.FromPlan = None,
    now: options.Now = None,
    objective: options.ObjectiveName = None,
    seconds: options.Seconds = None,
    evaluations: options.Evaluations = None,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    out: options.Out = None,
    as_json: options.Json = False,
    ascii_only: options.Ascii = False,
) -> None:
    """Find the best schedule in the time (10 s by default). Ctrl-C keeps the best so far."""
    from kwsp.cli.inputs import open_project
    from kwsp.cli.output import deliver
    from kwsp.cli.plan_flag import plan_of_flags
    from kwsp.cli.time_limit import TimeLimit
    from kwsp.search.progress import Budget
    from kwsp.sim.simulate import simulate
    from kwsp.solver.solve import solve

    limit = TimeLimit(Budget(seconds, evaluations, workers, seed))
    project = open_project(file, objective)
    plan = plan_of_flags(project, file, plan_file, now)
    budget = limit.left()
    with watching() as monitor:
        try:
            if plan is None:
                schedule = solve(project, budget, monitor)
            else:
                from kwsp.replan.from_now import solve_from

                schedule = solve_from(project, plan, budget, monitor)
        except KeyboardInterrupt:
            if plan is not None:
                raise
            # Stopped before the first schedule, as while compiling. A small plant can be simulated without that.
            schedule = simulate(project).model_copy(update={"optimal": False, "evaluations": 1})
    deliver(project, schedule, out=out, as_json=as_json, ascii_only=ascii_only)
