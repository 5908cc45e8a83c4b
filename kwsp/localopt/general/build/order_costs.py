"""What the objective charges each order, and the tie-break between schedules of equal cost."""

from collections.abc import Mapping

import numpy as np

from kwsp.jit import Ints, Table, table_of
from kwsp.localopt.general.arrays import OrderCosts
from kwsp.localopt.general.build.layout import Layout
from kwsp.sim.core.state import NEVER

_PRIORITY_OVER_COMPLETION = 10**4


def order_costs(layout: Layout, items: Ints, weights: Mapping[str, float]) -> tuple[Table[OrderCosts], Ints]:
    """The orders' table, and the layout's links with each order's last runs added."""
    rows, nodes = layout.simulator.sim.orders, layout.nodes[: layout.size]
    finals = np.flatnonzero(nodes["first_output"] == nodes["stop_output"])
    final_edges = len(layout.links) + np.searchsorted(nodes["order"][finals], np.arange(len(rows) + 1))
    lot_edges = np.searchsorted(layout.lot_order, np.arange(len(rows) + 1))
    dated = rows["weight"] * rows["has_due"]
    orders = table_of(
        OrderCosts,
        len(rows),
        first_lot=lot_edges[:-1],
        stop_lot=lot_edges[1:],
        first_final=final_edges[:-1],
        stop_final=final_edges[1:],
        release=rows["release"],
        due=np.where(rows["has_due"], rows["due"], NEVER),
        flow_rate=rows["weight"] * weights.get("flow_time", 0),
        late_rate=dated * sum(weights.get(name, 0) for name in ("tardiness", "losses", "earliness_tardiness")),
        late_cost=dated * weights.get("late_orders", 0),
        early_rate=dated * weights.get("earliness_tardiness", 0),
        share_of_item=1 / np.maximum(np.bincount(nodes["order"][finals], items[finals], len(rows)), 1),
        tie_rate=1 + _PRIORITY_OVER_COMPLETION * np.unique(rows["priority"], return_inverse=True)[1],
    )
    return orders, np.concatenate([layout.links, finals])
