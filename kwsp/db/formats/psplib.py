"""Projects with scarce resources, in the format of PSPLIB (Kolisch and Sprecher) and in Patterson's."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from kwsp.db.formats.json_format import parse
from kwsp.db.formats.numbered_lines import Instance, NumberedLine
from kwsp.errors import InputError
from kwsp.model.limits import MAX_MACHINES
from kwsp.model.project import Project

_SECTIONS = ("PROJECTINFORMATION", "PRECEDENCERELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES")
_MARK = re.compile(r"PRECEDENCE\W+RELATIONS\W*jobnr", re.IGNORECASE)


class _Activity(NamedTuple):
    line: NumberedLine
    duration: int
    demands: list[int]
    successors: list[int]  # activities count from 1


def is_psplib(text: str) -> bool:
    return bool(_MARK.search(text))


def parse_psplib(text: str, source: Path, name: str) -> Project:
    """Renewable resources become labour, and nonrenewable ones materials."""
    information, precedence, requests, availability = _sections(text, source)
    relations, needs = ([line for line in lines if line.has_numbers] for lines in (precedence, requests))
    for line in relations:
        if line.numbers()[1:2] != [1]:
            raise line.refusal("the activity has a choice of modes, which cannot be modelled. Use a single-mode file.")
    if len(availability) != 2 or not relations:
        raise InputError(f"{source}: it lacks the activities or the resources' availabilities; it may be cut off.")
    names = ["".join(each) for each in re.findall(r"([RND])\W*(\d+)", availability[0].text.upper())]
    if len(amounts := availability[1].numbers()) != len(names):
        raise availability[1].refusal(f"expected the availabilities of {len(names)} resources.")
    if any(each.startswith("D") for each in names):
        raise availability[0].refusal("doubly constrained resources are not read.")
    if len(needs) != len(relations):
        raise InputError(f"{source}: {len(relations):,} activities are announced, but {len(needs):,} have a duration.")
    pairs = enumerate(zip(relations, needs, strict=True), 1)
    activities = [_activity(number, relation, need, len(names)) for number, (relation, need) in pairs]
    dates = [line.numbers() for line in information if line.has_numbers]
    release = dates[0][2] if dates and len(dates[0]) > 2 else 0
    return _project(name, activities, dict(zip(names, amounts, strict=True)), release)


def parse_patterson(instance: Instance) -> Project:
    """The counts, the capacities, and for each activity its duration, its demands and its counted successors."""
    header = instance.header
    if len(counts := header.numbers()) != 2 or min(counts) < 1:
        raise header.refusal("expected the number of activities and the number of resources, both above 0.")
    numbers = ((line, number) for line in instance.body for number in line.numbers())
    capacities = {f"R{at}": amount for at, amount in enumerate(_taken(numbers, counts[1], header)[1], 1)}
    activities = []
    for _ in range(counts[0]):
        line, (duration, *demands, count) = _taken(numbers, counts[1] + 2, header)
        activities.append(_Activity(line, duration, demands, _taken(numbers, count, line)[1]))
    for line, _ in numbers:
        raise line.refusal(f"{counts[0]:,} activities are announced, but more follow.")
    return _project(instance.name, activities, capacities, 0)


def _taken(numbers: Iterator[tuple[NumberedLine, int]], count: int, at: NumberedLine) -> tuple[NumberedLine, list[int]]:
    taken = [each for _, each in zip(range(count), numbers, strict=False)]
    if len(taken) != count:
        raise at.refusal("fewer numbers follow than this line announces; the file may be cut off.")
    return taken[0][0] if taken else at, [number for _, number in taken]


def _sections(text: str, source: Path) -> list[list[NumberedLine]]:
    sections: dict[str, list[NumberedLine]] = {name: [] for name in _SECTIONS}
    current: list[NumberedLine] = []
    for number, written in enumerate(text.splitlines(), 1):
        line = NumberedLine(source, number, written.strip())
        if (title := "".join(line.words()).upper().rstrip(":")) in sections:
            if current := sections[title]:
                raise line.refusal("a second project begins here. Keep each in a file of its own.")
        elif line.text.strip('*-=,;" \t\x1a'):
            current.append(line)
    return list(sections.values())


def _activity(number: int, relation: NumberedLine, need: NumberedLine, resources: int) -> _Activity:
    links, uses = relation.numbers(), need.numbers()
    for line, numbers in ((relation, links), (need, uses)):
        if numbers[0] != number:
            raise line.refusal(f"expected activity {number}, not {numbers[0]}.")
    if len(links) < 3 or links[2] != len(links) - 3:
        raise relation.refusal("the successors do not match their number; the line may be cut off.")
    if len(uses) != 3 + resources:
        raise need.refusal(f"expected the activity, its mode, its duration and {resources} demands.")
    return _Activity(relation, need.checked_time(uses[2]), uses[3:], links[3:])


def _project(name: str, activities: list[_Activity], amounts: dict[str, int], release: int) -> Project:
    """One order, whose operations A1, A2, … each have a machine of their own, so that only resources are scarce."""
    if len(activities) > MAX_MACHINES:
        raise activities[0].line.refusal(f"{len(activities):,} activities exceed the limit of {MAX_MACHINES:,}.")
    before: dict[int, list[int]] = {number: [] for number in range(1, len(activities) + 1)}
    for number, activity in enumerate(activities, 1):
        for successor in dict.fromkeys(activity.successors):
            if successor not in before:
                raise activity.line.refusal(f"there is no activity {successor}.")
            before[successor].append(number)
    # The source and the sink only mark the project's ends.
    kept = {
        number: each
        for number, each in enumerate(activities, 1)
        if each.duration or any(each.demands) or (before[number] and each.successors)
    }
    operations = []
    for number, activity in kept.items():
        demands = {resource: amount for resource, amount in zip(amounts, activity.demands, strict=True) if amount}
        operation: dict[str, Any] = {"name": f"A{number}", "group": f"A{number}", "time": activity.duration}
        operation["after"] = [f"A{each}" for each in before[number] if each in kept]
        operation["uses"] = {each: amount for each, amount in demands.items() if each[0] == "R"}
        operation["consumes"] = {each: amount for each, amount in demands.items() if each[0] == "N"}
        operations.append(operation)
    document = {
        "name": name,
        "groups": [{"name": f"A{number}", "machines": [f"A{number}"]} for number in kept],
        "resources": [{"name": each, "capacity": amount} for each, amount in amounts.items() if each[0] == "R"],
        "materials": [{"name": each, "stock": amount} for each, amount in amounts.items() if each[0] == "N"],
        "technologies": [{"name": "project", "operations": operations}],
        "orders": [{"name": "project", "technology": "project", "release": release}],
    }
    return parse(Project, document, activities[0].line.source)
