"""LEKIN's pair of files: jobs in NAME.job, workcenters and machines in NAME.mch."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kwsp.db.decoding import read_text
from kwsp.db.formats.numbered_lines import NumberedLine
from kwsp.db.formats.project_json import project_from_document
from kwsp.errors import InputError, suggestion
from kwsp.model.faults import shortened
from kwsp.model.limits import MAX_PROJECT_BYTES
from kwsp.model.project import Project

_KEYS = {
    "job": {"Release", "Due", "Weight", "Oper", "RGB", "Comment"},
    "workcenter": {"Release", "Status", "Setup", "Batch", "RGB", "Comment"},
    "machine": {"Release", "Status", "Batch", "RGB", "Comment"},
}
_REPEATABLE = {"oper", "setup", "comment"}
_HEADINGS = {"shop", "single", "ordinary", "flexible"}
_FIRST_STATUS = "A"


@dataclass
class _Record:
    """A job, a workcenter or a machine. Each line holds only the text after its key."""

    kind: str
    head: NumberedLine
    lines: dict[str, list[NumberedLine]] = field(default_factory=dict)

    def text(self, key: str, default: str) -> str:
        return self.lines[key][0].text or default if key in self.lines else default

    def time(self, key: str, default: int | None) -> int | None:
        return _time(self.lines[key][0], self.lines[key][0].text) if key in self.lines else default


def read_lekin(path: Path, encoding: str | None = None) -> Project:
    """Either file of the pair may be named. A workcenter becomes a group, and a status a family."""
    plant = _records(_partner(path, ".mch"), ("workcenter", "machine"), encoding)
    jobs = _records(_partner(path, ".job"), ("job",), encoding)
    groups, changeovers = _groups(plant)
    names = {group["name"] for group in groups}
    document = {
        "name": path.stem.encode(errors="replace").decode(),
        "groups": groups,
        "changeovers": changeovers,
        "technologies": [{"name": job.head.text, "operations": _operations(job, names)} for job in jobs],
        "orders": [_order(job) for job in jobs],
    }
    return project_from_document(document, path, checked=False)


def _partner(path: Path, suffix: str) -> Path:
    if path.suffix.lower() == suffix:
        return path
    wanted = path.with_suffix(suffix)
    found = [wanted] if wanted.exists() else [x for x in path.parent.iterdir() if x.name.lower() == wanted.name.lower()]
    if not found:
        raise InputError(f"{path}: a LEKIN project is a pair of files, and {wanted.name} is not beside this one.")
    return found[0]


def _records(path: Path, kinds: tuple[str, ...], encoding: str | None) -> list[_Record]:
    records: list[_Record] = []
    names = set()
    for number, text in enumerate(read_text(path, encoding, MAX_PROJECT_BYTES).splitlines(), 1):
        written, _, value = text.strip(" \t\xa0\x1a").partition(":")
        key, line = written.strip().lower(), NumberedLine(path, number, value.strip())
        if not text.strip(" \t\xa0\x1a") or key.startswith("#") or (key in _HEADINGS and not records):
            continue
        if key in kinds and (records or key == kinds[0]):
            if not line.text or (key != "machine" and line.text in names):
                raise line.refusal(f'duplicate name "{line.text}".' if line.text else f"the {key} has no name.")
            names.add(line.text if key != "machine" else "")
            records.append(_Record(key, line))
        elif not records:
            raise line.refusal(f'expected "{kinds[0].title()}:", not "{shortened(written)}".')
        else:
            _add(records[-1], written.strip(), line)
    if not records:
        raise InputError(f"{path}: there is no {kinds[0]} in the file.")
    return records


def _add(record: _Record, written: str, line: NumberedLine) -> None:
    key, known = written.lower(), _KEYS[record.kind]
    if key not in map(str.lower, known):
        raise line.refusal(f'a {record.kind} has no field "{shortened(written)}".{suggestion(shortened(key), known)}')
    if key in record.lines and key not in _REPEATABLE:
        raise line.refusal(f'"{written}" is given twice for {record.kind} {record.head.text}.')
    if key == "batch" and _time(line, line.text) > 1:
        raise line.refusal("a machine that works on several jobs at once (Batch above 1) cannot be modelled.")
    record.lines.setdefault(key, []).append(line)


def _time(line: NumberedLine, text: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,18}(\.0*)?", text):
        raise line.refusal(f'"{shortened(text)}" is not a whole number.')
    return line.checked_time(int(text.partition(".")[0]))


def _groups(records: list[_Record]) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    centres: list[tuple[_Record, list[_Record]]] = []
    for record in records:
        if record.kind == "workcenter":
            centres.append((record, []))
        else:
            centres[-1][1].append(record)
    machine_names = [each.head.text for centre, machines in centres for each in machines or [centre]]
    # LEKIN needs a machine's name to be unique only within its workcenter.
    are_unique = len(set(machine_names)) == len(machine_names)
    groups, changeovers = [], {}
    for centre, members in centres:
        name, times = centre.head.text, _setups(centre)
        machines = [
            {
                "name": each.head.text if are_unique or not members else f"{name}.{each.head.text}",
                "available_from": each.time("release", centre.time("release", 0)),
                "initial_family": each.text("status", centre.text("status", _FIRST_STATUS)) if times else None,
            }
            for each in members or [centre]
        ]
        groups.append({"name": name, "machines": machines, "changeover": name if times else None})
        if times:
            changeovers[name] = {"times": times}
    return groups, changeovers


def _setups(centre: _Record) -> dict[str, dict[str, int]]:
    times: dict[str, dict[str, int]] = {}
    for line in centre.lines.get("setup", []):
        for entry in re.sub(r"\s*;\s*", ";", line.text).split():
            if entry.count(";") != 2 or "" in entry.split(";"):
                raise line.refusal(f'"{shortened(entry)}": write a setup as old status;new status;time.')
            old, new, time = entry.split(";")
            times.setdefault(old, {})[new] = _time(line, time)
    return times


def _operations(job: _Record, groups: set[str]) -> list[dict[str, Any]]:
    if "oper" not in job.lines:
        raise job.head.refusal(f"job {job.head.text} has no operations; the file may be cut off.")
    operations = []
    for number, line in enumerate(job.lines["oper"], 1):
        group, *rest = (word.strip() for word in line.text.split(";"))
        if len(rest) != 2 or not rest[1]:
            raise line.refusal(f'"{shortened(line.text)}": write an operation as workcenter;time;status.')
        if group not in groups:
            raise line.refusal(f'there is no workcenter "{shortened(group)}".{suggestion(shortened(group), groups)}')
        operations.append({"name": f"O{number}", "group": group, "time": _time(line, rest[0]), "family": rest[1]})
    return operations


def _order(job: _Record) -> dict[str, Any]:
    order = {"name": job.head.text, "technology": job.head.text, "release": job.time("release", 0)}
    text = job.text("weight", "1")
    if not re.fullmatch(r"[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]+)?", text):
        raise job.lines["weight"][0].refusal(f'"{shortened(text)}" is not a weight of 0 or more.')
    return {**order, "due": job.time("due", None), "weight": float(text.replace(",", "."))}
