"""Puts the tables of a project, a control algorithm and a partial schedule together as a `Sim`."""

import numpy as np

from kwsp.jit import Table, table, table_of
from kwsp.model.objective import Objective
from kwsp.model.plain import coloured_families
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock
from kwsp.sim.build.capacity import most_lots, working_tables
from kwsp.sim.build.claim_tables import keeps_claims
from kwsp.sim.build.control_tables import ControlTables
from kwsp.sim.build.fixed_tables import FixedTables, no_fixed_tables
from kwsp.sim.build.lanes import lanes_by_need, one_lane_each
from kwsp.sim.build.partial_tables import PartialTables
from kwsp.sim.build.plant_tables import changeover_slots
from kwsp.sim.build.supply_tables import SupplyTables
from kwsp.sim.core import state
from kwsp.sim.core.claim_state import StockStep
from kwsp.sim.core.state import (
    NEVER,
    NONE,
    Sim,
)
from kwsp.sim.core.supply_state import CapacityStep


def machine_table(tables: ControlTables, project: Project) -> Table[state.Machine]:
    """The machines, with the colours that campaigns start from."""
    plant = tables.plant
    machines = plant.machines(tables.work.families)
    if tables.control.campaigns is not None:
        coloured = coloured_families(project)
        last = [coloured.get(machine.initial_family or "") for _, machine in plant.members]
        machines["initial_colour"] = [each.colour or 0 if each else 0 for each in last]
        machines["initial_grade"] = [each.grade or 0 if each else 0 for each in last]
    return machines


def assemble(
    tables: ControlTables, supplies: SupplyTables, machines: Table[state.Machine], given: PartialTables | None
) -> Sim:
    """All but the calendars, which the simulator writes out as far as it needs them."""
    plant, work, has_claims = tables.plant, tables.work, keeps_claims(supplies)
    lots = np.bincount(given.lots["order"], minlength=len(work.orders)) if given else most_lots(tables, tables.numbers)
    lanes = lanes_by_need(work, supplies) if has_claims else one_lane_each(work)
    return Sim(
        settings=_settings(tables, supplies, machines, given),
        groups=plant.groups,
        lanes=lanes,
        machines=machines,
        spans=table(state.Span, 0),
        changeovers=changeover_slots(plant.project.changeovers, work.families),
        tanks=plant.tanks,
        technologies=work.technologies,
        operations=work.operations,
        options=work.options,
        links=work.links,
        orders=work.orders,
        order_links=work.order_links,
        steps=tables.steps,
        **supplies.by_name(),
        capacity_steps=table(CapacityStep, 0),
        stock_steps=table(StockStep, 0),
        numbers=tables.numbers,
        stack=np.zeros(len(tables.rules.program) + 1),
        **tables.rules.by_name(),
        objective=np.array(Objective.parse(plant.project.objective).signed_weights(), np.float64),
        given_lots=given.lots if given else table(state.GivenLot, 0),
        task_constraints=given.task_constraints if given else table(state.TaskConstraints, 0),
        time_constraints=given.time_constraints if given else table(state.TimeConstraints, 0),
        given_shares=given.given_shares if given else table(state.Share, 0),
        **(FixedTables(given, supplies, machines).by_name() if given and has_claims else no_fixed_tables()),
        **working_tables(supplies, lanes, lots, given, room=1),
    )


def _settings(
    tables: ControlTables, supplies: SupplyTables, machines: Table[state.Machine], given: PartialTables | None
) -> Table[state.SimSettings]:
    work, project = tables.work, tables.plant.project
    all_in_sequence = given is not None and bool(given.task_constraints["in_sequence"].all())
    return table_of(
        state.SimSettings,
        1,
        guarded=work.can_deadlock and not all_in_sequence,
        has_windows=(machines["available_until"] != NEVER).any() and not all_in_sequence,
        keeps_claims=keeps_claims(supplies),
        has_waits=len(work.order_links) > 0 or work.operations["min_wait"].any(),
        lots_are_given=given is not None,
        sizes_are_volumes=tables.control.lot_size.unit == "volume",
        size_procedure=tables.size.code,
        timing_procedure=tables.timing.code,
        watched_group=tables.watched_group,
        campaign_group=tables.campaign_group,
        tank_count=len(tables.plant.tank_names),
        family_count=len(work.families),
        horizon=NEVER if project.horizon is None else project.horizon,
        frozen_until=given.source.now if given else 0,
        traced_task=NONE,
        hours_per_unit=Clock(project).unit_seconds / 3600,
        resource_scale=supplies.resource_scale,
    )
