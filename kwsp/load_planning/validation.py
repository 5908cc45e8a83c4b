"""Validation of a plant beyond what the file models check.

A fault makes a plant meaningless, and no edit may cause one. A gap is a state that a plant passes through while it is
being described: it can be stored, but not planned.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from kwsp.errors import suggestion
from kwsp.load_planning.periods import turning_points, value_at
from kwsp.load_planning.plant import Blend, Deviation, Node, Plant, Trade, ValueChange
from kwsp.model.declaration import defined_names, slots
from kwsp.model.faults import MOST_FAULTS_SHOWN, Fault, Place, refusal, shortened
from kwsp.model.places import entries_at

MAX_PERIODS = 1000
MAX_TANKS_PER_NODE = 200
MAX_DEVIATIONS = 2000
MAX_VARIABLES = 500_000


def validate(plant: Plant, source: object = "") -> None:
    """Raise an InputError unless the plant can be planned."""
    if found := faults(plant) or gaps(plant):
        raise refusal(found, plant, source)


def faults(plant: Plant) -> list[Fault]:
    return list(islice(_faults(plant), MOST_FAULTS_SHOWN + 1))


def gaps(plant: Plant) -> list[Fault]:
    """What a plant without faults still lacks before it can be planned."""
    return list(islice(_gaps(plant), MOST_FAULTS_SHOWN + 1))


def trades(plant: Plant) -> Iterator[tuple[Place, Trade]]:
    for field in ("supplies", "sales"):
        yield from (((field, at), trade) for at, trade in enumerate(getattr(plant, field)))


def _faults(plant: Plant) -> Iterator[Fault]:
    # Deviations refer to units, supplies and sales by name alone, so those three share their names.
    for fields in (["nodes"], ["streams"], ["blends"], ["horizons"], ["units", "supplies", "sales"]):
        yield from _repeats([((f, at, "name"), each.name) for f in fields for at, each in enumerate(getattr(plant, f))])
    yield from _unknown_names(plant)
    for at, node in enumerate(plant.nodes):
        yield from _node_faults(("nodes", at), node)
    for at, unit in enumerate(plant.units):
        yield from _repeats([(("units", at, "regimes", k, "name"), each.name) for k, each in enumerate(unit.regimes)])
        yield from _change_faults(("units", at), unit.changes)
    for at, blend in enumerate(plant.blends):
        yield from _blend_faults(("blends", at), blend)
    for path, trade in trades(plant):
        yield from _change_faults(path, trade.changes)
        yield from islice(_crossed_limits(path, trade), 1)
    for at, horizon in enumerate(plant.horizons):
        if not 1 <= len(horizon.periods) <= MAX_PERIODS:
            yield Fault(("horizons", at, "periods"), f"needs from 1 to {MAX_PERIODS} periods.")
        elif min(horizon.periods) < 1e-9 * (plant.start + horizon.length):
            yield Fault(("horizons", at, "periods"), "a period is too short to tell apart so far from time 0.")
    yield from _uncertainty_faults(plant)


def _node_faults(path: Place, node: Node) -> Iterator[Fault]:
    if len(node.tanks) > MAX_TANKS_PER_NODE:
        yield Fault((*path, "tanks"), f"a node may have at most {MAX_TANKS_PER_NODE} tanks.")
    for field in ("stock", "minimum", "closing"):
        if getattr(node, field) > node.capacity * (1 + 1e-12):
            message = f"{getattr(node, field):.12g} is more than the tanks hold, {node.capacity:.12g}."
            yield Fault((*path, field), message)
    yield from _repeats([((*path, "lends_to"), name) for name in node.lends_to])
    if node.name in node.lends_to:
        yield Fault((*path, "lends_to"), "a node cannot lend a tank to itself.")


def _blend_faults(path: Place, blend: Blend) -> Iterator[Fault]:
    yield from _repeats([((*path, "components"), name) for name in blend.components])
    if blend.product in blend.components:
        yield Fault((*path, "components"), "the product cannot be one of its own components.")
    for at, limit in enumerate(blend.limits):
        if limit.min is None and limit.max is None:
            yield Fault((*path, "limits", at, "min"), "give a min, a max or both.")
        elif limit.min is not None and limit.max is not None and limit.min > limit.max:
            yield Fault((*path, "limits", at, "min"), f"min {limit.min:g} is above max {limit.max:g}.")


def _change_faults(path: Place, changes: Sequence[ValueChange]) -> Iterator[Fault]:
    for at, change in enumerate(changes):
        if change.end is not None and change.end <= change.start:
            yield Fault((*path, "changes", at, "end"), f"must be after the start, {change.start:g}.")


def _crossed_limits(path: Place, trade: Trade) -> Iterator[Fault]:
    for instant in sorted({0.0, *turning_points(trade)}):
        least, most = value_at(trade, "min", instant), value_at(trade, "max", instant)
        if least > most:
            when = f" from time {instant:g}" if trade.changes else ""
            yield Fault((*path, "min"), f"min {least:g} is above max {most:g}{when}.")


def _uncertainty_faults(plant: Plant) -> Iterator[Fault]:
    uncertainty, path = plant.uncertainty, ("uncertainty", "deviations")
    if len(uncertainty.deviations) > MAX_DEVIATIONS:
        yield Fault(path, f"there may be at most {MAX_DEVIATIONS} deviations.")
        return
    yield from _repeats([((*path, at, "of"), each.of) for at, each in enumerate(uncertainty.deviations)])
    for at, deviation in enumerate(uncertainty.deviations):
        yield from _fuzzy_faults((*path, at, "fuzzy"), deviation)
        if deviation.sd is not None and uncertainty.covariance is not None:
            yield Fault((*path, at, "sd"), "give either standard deviations or a covariance matrix, not both.")
    seen = set()
    for at, pair in enumerate(uncertainty.correlations):
        place = ("uncertainty", "correlations", at)
        if pair.first == pair.second:
            yield Fault((*place, "second"), "a correlation needs two different deviations.")
        elif frozenset((pair.first, pair.second)) in seen:
            yield Fault((*place, "second"), "these two already have a correlation.")
        seen.add(frozenset((pair.first, pair.second)))
    if uncertainty.covariance is not None:
        from kwsp.load_planning.covariance import matrix_faults

        if uncertainty.correlations:
            yield Fault(("uncertainty", "correlations"), "give either correlations or a covariance matrix, not both.")
        yield from matrix_faults(uncertainty)


def _fuzzy_faults(path: Place, deviation: Deviation) -> Iterator[Fault]:
    points, name = deviation.fuzzy, f'the fuzzy number of "{shortened(deviation.of)}"'
    if points is None:
        return
    if len(points) not in (3, 4):
        yield Fault(path, f"{name} needs 3 points (a triangle) or 4 (a trapezoid), not {len(points)}.")
        return
    for earlier, later in pairwise(points):
        if later < earlier:
            yield Fault(path, f"the points of {name} must not decrease, but {later:g} follows {earlier:g}.")


def _gaps(plant: Plant) -> Iterator[Fault]:
    if not plant.supplies and not plant.sales:
        yield Fault(("sales",), "there is nothing to plan without a supply or a sale.")
    if not plant.horizons:
        yield Fault(("horizons",), "add at least one horizon.")
    for at, unit in enumerate(plant.units):
        if not unit.regimes:
            yield Fault(("units", at, "regimes"), "add at least one regime.")
    qualities = {stream.name: stream.qualities for stream in plant.streams}
    for at, blend in enumerate(plant.blends):
        if not blend.components:
            yield Fault(("blends", at, "components"), "add at least one component.")
        for index, limit in enumerate(blend.limits):
            for stream in blend.components:
                if limit.quality not in qualities[stream]:
                    hint = suggestion(shortened(limit.quality), qualities[stream])
                    message = f'the component "{shortened(stream)}" has no quality "{shortened(limit.quality)}".{hint}'
                    yield Fault(("blends", at, "limits", index, "quality"), message)
    yield from _uncertainty_gaps(plant)
    per_period = 2 * (len(plant.nodes) + len(plant.supplies) + len(plant.sales)) + len(plant.streams)
    per_period += sum(len(unit.regimes) + 1 for unit in plant.units)
    per_period += sum(len(blend.components) + 2 * len(blend.limits) for blend in plant.blends)
    for at, horizon in enumerate(plant.horizons):
        if per_period * len(horizon.periods) > MAX_VARIABLES:
            message = f"this plant allows at most {MAX_VARIABLES // per_period} periods in a horizon."
            yield Fault(("horizons", at, "periods"), message)


def _uncertainty_gaps(plant: Plant) -> Iterator[Fault]:
    uncertainty = plant.uncertainty
    limits = {unit.name: {"max"} for unit in plant.units}
    for _, trade in trades(plant):
        stated = [trade, *trade.changes]
        limits[trade.name] = {side for side in ("min", "max") if any(getattr(each, side) for each in stated)}
    for at, deviation in enumerate(uncertainty.deviations):
        path, name = ("uncertainty", "deviations", at), f'"{shortened(deviation.of)}"'
        if uncertainty.kind == "fuzzy" and deviation.fuzzy is None:
            yield Fault((*path, "fuzzy"), f"the uncertainty is fuzzy, so {name} needs a fuzzy number.")
        if uncertainty.kind == "normal" and deviation.sd is None and uncertainty.covariance is None:
            yield Fault((*path, "sd"), f"the uncertainty is normal, so {name} needs a standard deviation.")
        wanted = ["min", "max"] if deviation.limit == "both" else [deviation.limit]
        if not limits[deviation.of].intersection(wanted):
            yield Fault((*path, "limit"), f"{name} has no {' or '.join(wanted)} above 0 that could deviate.")
    if uncertainty.correlations or uncertainty.covariance:
        from kwsp.load_planning.covariance import contradictions

        yield from contradictions(uncertainty)


def _unknown_names(plant: Plant) -> Iterator[Fault]:
    for slot in (each for each in slots(Plant) if each.refers_to):
        known = dict.fromkeys(defined_names(plant, slot.refers_to) or ())
        for path, name in entries_at(plant, slot.pattern):
            if name is not None and name not in known:
                message = f'there is no {slot.refers_to} "{shortened(name)}".{suggestion(shortened(name), known)}'
                yield Fault(path[:-1] if isinstance(path[-1], int) else path, message)


def _repeats(named: list[tuple[Place, str]]) -> Iterator[Fault]:
    seen = set()
    for path, name in named:
        if name in seen:
            yield Fault(path, f'"{shortened(name)}" is used twice.')
        seen.add(name)
