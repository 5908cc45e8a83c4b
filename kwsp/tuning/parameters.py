"""The parameters of a control algorithm that can be varied, each with a range that suits the plant."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

from kwsp.errors import InputError, suggestion
from kwsp.lotsize.catalogue import (
    CAMPAIGN_PARAMETERS,
    LOAD_PARAMETERS,
    LOT_SIZES,
    LOT_TIMINGS,
    Procedure,
    lot_size_named,
    lot_timing_named,
)
from kwsp.model.control import Campaigns, Control, LoadRule, LotSize, LotTiming, Priority
from kwsp.model.limits import MAX_NUMBER
from kwsp.model.project import Project
from kwsp.priority.catalogue import rule_of, weights_of
from kwsp.priority.features import FEATURES
from kwsp.tuning.scales import PlantScales
from kwsp.tuning.space import Range

Settings = TypeVar("Settings", LotSize, LotTiming)


class Tunable(NamedTuple):
    """A parameter that can be varied. It is `useful` if it can change the schedule under the present algorithm."""

    range: Range
    meaning: str
    useful: bool
    least: float = -MAX_NUMBER


class ParameterSet:
    """The parameters by path, for order books of one plant and the algorithm to be varied."""

    def __init__(self, books: Sequence[Project], control: Control, scales: PlantScales | None = None) -> None:
        self.books, self.control = books, control
        self.scales = scales or PlantScales(books)

    @cached_property
    def parameters(self) -> dict[str, Tunable]:
        found = [*self._weights("priority", None), *self._lot_sizes(), *self._lot_timings(), *self._campaigns()]
        found += self._loads()
        found += [each for group in self.scales.groups for each in self._weights(f"groups.{group}", group)]
        return {each.range.path: each for each in found}

    def named(self, path: str) -> Tunable:
        """By its path, or by the path's end where that leaves no doubt, as in `w21`."""
        fitting = [each for each in self.parameters if each.endswith(f".{path}") and not each.startswith("groups.")]
        if path in self.parameters or len(fitting) == 1:
            return self.parameters[path if path in self.parameters else fitting[0]]
        if fitting:
            raise InputError(f'"{path}" could mean {" or ".join(fitting)}.')
        if path.startswith("campaigns") and not campaign_groups(self.books[0]) and self.control.campaigns is None:
            raise InputError(f"{path}: the algorithm has no campaigns, and the plant no cleaning rules to suggest any.")
        hint = suggestion(path, self.parameters) or " `kwsp tune FILE --list-parameters` lists them."
        raise InputError(f'There is no parameter "{path}".{hint}')

    def family(self, prefix: str) -> list[Range]:
        """The useful parameters under a prefix such as `lot_size` or `groups.mixer`."""
        return [each.range for path, each in self.parameters.items() if each.useful and path.startswith(f"{prefix}.")]

    def usual(self) -> list[Range]:
        """What is varied when nothing is chosen: the campaigns, or else the algorithm's rules and its lots."""
        if campaigns := [each for each in self.family("campaigns") if each.path != "campaigns.ahead"]:
            return campaigns
        shared = ["priority"] if self.scales.groups.keys() - self.control.groups.keys() else []
        prefixes = [
            *shared,
            *(f"groups.{name}.weights" for name in self.control.groups),
            "lot_size",
            "lot_timing",
            "loads",
        ]
        return [each for prefix in prefixes for each in self.family(prefix)]

    def _weights(self, prefix: str, group: str | None) -> Iterator[Tunable]:
        priority = self.control.priority if group is None else self.control.priority_of(group)
        rule, given = rule_of(priority), weights_of(priority)
        used = group is None or self.scales.loads[group] > 0
        if not rule.is_sum:
            for name, weight in given.items():
                low, high = sorted((0, _round(3 * weight))) if weight else (-1, 1)
                yield Tunable(Range(f"{prefix}.weights.{name}", low, high), f"a weight of the {rule.kind}", used)
            return
        # Each term may outweigh the rule's strongest one, and none can drown all the others.
        strongest, features = self.scales.spread_of(priority, group) or 100.0, self.scales.features(group)
        free = rule.kind == "preset" or rule.name == "sum"
        needless = self.scales.needless_features
        for name, spread in features.items():
            reach = _round(1.5 * strongest / (spread or 1))
            wanted = (free and name not in needless) or (name in given and not free) or bool(given.get(name))
            yield Tunable(
                Range(f"{prefix}.weights.{name}", -reach, reach), FEATURES[name], used and wanted and spread > 0
            )

    def _lot_sizes(self) -> Iterator[Tunable]:
        scales, watched, in_items = self.scales, self._watched, self.control.lot_size.unit == "items"
        item = 1.0 if in_items else scales.volume(watched)
        least, most = scales.smallest_lot, scales.largest_lot
        limits = {"minimum": max(least, most // 2), "desired": most, "maximum": most}
        ranges = [Range(name, least * item, high * item, in_items) for name, high in limits.items()]
        ranges += [Range("w11", 0, most), *self._indicator("w1", most)]
        yield from self._of_procedure("lot_size", ranges, lot_size_named(self.control.lot_size.procedure), most > least)

    def _lot_timings(self) -> Iterator[Tunable]:
        procedure, longest = lot_timing_named(self.control.lot_timing.procedure), _round(self.scales.lot_time())
        limits = {"minimum": longest / 2, "desired": longest, "maximum": 2 * longest}
        ranges = [Range(name, 0, math.ceil(high), whole=True) for name, high in limits.items()]
        ranges += [Range("w21", 0, math.ceil(longest), whole=True), *self._indicator("w2", longest)]
        if "w22" not in procedure.parameters:
            ranges = [Range("w23", 0, 3) if each.path == "w23" else each for each in ranges]
        yield from self._of_procedure("lot_timing", ranges, procedure, self.scales.splits_orders)

    def _indicator(self, row: str, size: float) -> list[Range]:
        """Each term can move the indicator across its range. A term that is always 0 gets an empty range."""
        scales, watched = self.scales, self._watched
        terms = (4, 4 * scales.time(watched), scales.room(watched), scales.changeover(watched))
        reaches = [_round(size / term) if term else 0.0 for term in terms]
        return [Range(f"{row}{column}", 0 - reach, reach) for column, reach in enumerate(reaches, 2)]

    def _of_procedure(self, part: str, ranges: list[Range], procedure: Procedure, matters: bool) -> Iterator[Tunable]:
        meanings = (LOT_SIZES["wielkosc-3"] if part == "lot_size" else LOT_TIMINGS["czas-4"]).parameters
        for each in ranges:
            yield Tunable(
                Range(f"{part}.{each.path}", each.low, each.high, each.whole),
                (meanings | procedure.parameters)[each.path],
                matters and each.path in procedure.parameters and each.low < each.high,
                -MAX_NUMBER if each.path.startswith("w") else 1 if each.whole and part == "lot_size" else 0,
            )

    def _loads(self) -> Iterator[Tunable]:
        """Waiting longer than a load takes gains nothing over starting part-full."""
        if self.scales.ovens:
            longest = math.ceil(max(map(self.scales.time, self.scales.ovens)))
            for each in (Range("loads.minimum_fill", 0, 1), Range("loads.longest_wait", 0, longest, whole=True)):
                yield Tunable(each, LOAD_PARAMETERS[each.path.removeprefix("loads.")], True, 0)

    def _campaigns(self) -> Iterator[Tunable]:
        groups = [self.control.campaigns.group] if self.control.campaigns else campaign_groups(self.books[0])
        if not groups:
            return
        scales = self.scales
        reach, batches = _round(max(10 * scales.priority_spread, 10)), scales.largest_order
        colours = max(technology.colour or 1 for technology in self.books[0].technologies)
        hours = (scales.changeover(groups[0]) or scales.time()) * scales.hours_per_unit
        reaches = {"c1": 2 * reach / colours, "c2": reach / batches, "c3": reach, "c4": 2 * reach, "c5": 2 * reach}
        ranges = [Range(name, -_round(size), _round(size)) for name, size in reaches.items()]
        per_hour = _round(batches / hours / 2)
        ranges += [Range("c6", 0, batches), Range("c7", 0, 1), Range("c8", -per_hour, per_hour)]
        for each in [*ranges, Range("ahead", 1, 6, whole=True)]:
            chosen = Range(f"campaigns.{each.path}", each.low, each.high, each.whole)
            yield Tunable(chosen, CAMPAIGN_PARAMETERS[each.path], True, 1 if each.whole else -MAX_NUMBER)

    @property
    def _watched(self) -> str | None:
        return self.control.watched_group or next(iter(self.scales.busiest_groups), None)


def _round(number: float) -> float:
    return max(-MAX_NUMBER, min(float(f"{number:.2g}"), MAX_NUMBER))


def campaign_groups(project: Project) -> list[str]:
    """The groups whose changeovers follow cleaning rules, as those of finishing lines do."""
    cleaned = {name for name, table in project.changeovers.items() if table.cleaning is not None}
    # A campaign is made of lots of one item.
    barred = {step.group for each in project.technologies if each.min_lot > 1 for step in each.operations}
    return [
        group.name
        for group in project.groups
        if group.name not in barred
        and any((machine.changeover or group.changeover) in cleaned for machine in group.machines)
    ]


def adapted(project: Project, control: Control, paths: Sequence[str]) -> Control:
    """The algorithm with the nearest rules and procedures that use these parameters."""
    names: dict[str, set[str]] = {}
    for path in paths:
        part, _, name = path.rpartition(".")
        names.setdefault(part, set()).add(name)
    groups = dict(control.groups)
    for group in project.groups:
        if wanted := names.get(f"groups.{group.name}.weights"):
            groups[group.name] = _weighing(control.priority_of(group.name), wanted)
    changes: dict[str, object] = {"groups": groups}
    if wanted := names.get("priority.weights"):
        changes["priority"] = _weighing(control.priority, wanted)
    if wanted := names.get("lot_size"):
        changes["lot_size"] = _using(control.lot_size, lot_size_named(control.lot_size.procedure), LOT_SIZES, wanted)
    if wanted := names.get("lot_timing"):
        present = lot_timing_named(control.lot_timing.procedure)
        changes["lot_timing"] = _using(control.lot_timing, present, LOT_TIMINGS, wanted)
    if "campaigns" in names and control.campaigns is None:
        changes["campaigns"] = Campaigns(group=campaign_groups(project)[0])
    if "loads" in names and control.loads is None:
        changes["loads"] = LoadRule()
    return control.model_copy(update=changes)


def _weighing(priority: Priority, names: set[str]) -> Priority:
    rule, weights = rule_of(priority), weights_of(priority)
    if not rule.is_sum:
        return priority
    if rule.kind == "composite" and rule.name != "sum" and names <= weights.keys():
        return Priority(rule=rule.name, weights=weights)
    return Priority(
        rule="sum", weights={name: weights.get(name, 0) for name in FEATURES if weights.get(name) or name in names}
    )


def _using(settings: Settings, present: Procedure, built_in: dict[str, Procedure], names: set[str]) -> Settings:
    procedure = next(each for each in (present, *built_in.values()) if names <= each.parameters.keys())
    return settings.model_copy(update={"procedure": procedure.name})
