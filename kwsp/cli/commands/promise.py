"""`kwsp promise`: the date by which a new order could be ready."""

import json
from typing import Annotated

from typer import Option

from kwsp.cli.console import print_lines, watching
from kwsp.cli.options import ControlFile, File, Json, Now, PlanFile, Plugins


def command(
    file: File,
    technology: Annotated[str, Option("--technology", metavar="NAME", help="What the new order is for.")],
    plan_file: PlanFile = None,
    quantity: Annotated[int, Option("--quantity", metavar="N", help="How many items.")] = 1,
    due: Annotated[str | None, Option("--due", metavar="WHEN", help="When the customer wants it.")] = None,
    now: Now = None,
    control_file: ControlFile = None,
    plugin_files: Plugins = None,
    as_json: Json = False,
) -> None:
    """Say when a new order could be ready, and whom it would delay. Nothing is changed."""
    from kwsp.cli.event_flags import EventReader, plan_at
    from kwsp.cli.inputs import chosen_control, open_project, reading
    from kwsp.cli.replan_output import print_orders
    from kwsp.replan.promise import free_name, promise
    from kwsp.report.replanning import changes_document, offer_lines

    project = open_project(file, None, plugin_files)
    plan = plan_at(project, file, plan_file, now)
    with reading("The new order"):
        order = EventReader(project, plan).order(free_name(project, "new order"), technology, quantity, due)
    control = chosen_control(project, control_file) if control_file else None
    with watching() as monitor:
        offers = promise(project, plan, order, control, monitor)
    if as_json:
        documents = [
            {
                "ready": ready,
                "delayed": [each.order for each in result.changes.delayed],
                **changes_document(result.changes),
            }
            for ready, result in offers
        ]
        print(json.dumps({"offers": documents}))
        return
    print_lines(*(line for offer in offers for line in offer_lines(offer, order)))
    if offers[0].result.changes.delayed:
        print_orders(offers[0].result)
