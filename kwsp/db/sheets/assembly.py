"""Flat sheets joined into a project's nested document, remembering the row that each piece came from."""

from collections.abc import Collection, Iterator
from typing import Any

from kwsp.db.sheets import layout
from kwsp.db.sheets.layout import SheetLayout
from kwsp.db.sheets.records import Record, Records
from kwsp.db.sheets.texts import shown
from kwsp.errors import suggestion
from kwsp.model.faults import Place
from kwsp.model.project import Cleaning

_MOST_HINTS = 50

Entry = tuple[Place, dict[str, Any]]


class Assembly:
    """A project's document, put together from its sheets.

    A sheet of groups, technologies or changeover tables may be left empty: the rows that name them define them.
    """

    def __init__(self, sheets: dict[SheetLayout, Records]) -> None:
        self._sheets = sheets
        self._hints_left = _MOST_HINTS
        self.origins: dict[Place, tuple[Record, str | None]] = {}
        self.document: dict[str, Any] = {}
        groups, machines = self._plant()
        self._supplies(groups, machines)
        self._technologies()
        self._changeovers()
        for key, table in layout.FLAT_LISTS.items():
            self.document[key] = []
            for record in self._records(table, *(column.field for column in table.columns if column.required)):
                self._append((), self.document, key, record)

    def origin(self, path: Place) -> tuple[Record, str | None] | None:
        """The row and the field behind a place in the document."""
        for depth in range(len(path), 0, -1):
            if path[:depth] in self.origins:
                record, name = self.origins[path[:depth]]
                return record, name or (str(path[depth]) if depth < len(path) else None)
        return None

    def _records(self, table: SheetLayout, *needed: str) -> Iterator[Record]:
        """The rows that have the needed values. The others have been reported already."""
        records = self._sheets[table].records if table in self._sheets else []
        return (record for record in records if all(name in record.values for name in needed))

    def _append(self, path: Place, parent: dict[str, Any], key: str, record: Record, *without: str) -> Entry:
        child = {name: value for name, value in record.values.items() if name not in without}
        parent[key].append(child)
        path = (*path, key, len(parent[key]) - 1)
        self.origins[path] = (record, None)
        return path, child

    def _append_tuple(self, owner: Entry, key: str, record: Record, *names: str) -> None:
        """A span or a delivery. Its faults are shown at its second value."""
        path, parent = owner
        listed = parent.setdefault(key, [])
        self.origins[*path, key, len(listed)] = (record, names[1])
        listed.append(tuple(record.values[name] for name in names if name in record.values))

    def _named(self, table: SheetLayout, key: str) -> dict[str, Entry]:
        self.document[key] = []
        named: dict[str, Entry] = {}
        for record in self._records(table, "name"):
            named.setdefault(record.values["name"], self._append((), self.document, key, record))
        return named

    def _report_unknown(self, record: Record, name: str, known: Collection[str]) -> None:
        self._hints_left -= 1
        hint = suggestion(record.values[name], known) if self._hints_left > 0 else ""
        record.report(name, f"there is no {name} {shown(record.values[name])}.{hint}")

    def _owners(self, table: SheetLayout, members: SheetLayout, name: str, key: str) -> dict[str, Entry]:
        owners = self._named(table, key)
        for record in [] if owners else self._records(members, name):
            if record.values[name] not in owners:
                self.document[key].append({"name": record.values[name]})
                path = (key, len(self.document[key]) - 1)
                owners[record.values[name]] = path, self.document[key][-1]
                self.origins[path] = (record, name)
        return owners

    def _owned(
        self, table: SheetLayout, name: str, owners: dict[str, Entry], *needed: str
    ) -> Iterator[tuple[Record, Entry]]:
        for record in self._records(table, name):
            if record.values[name] not in owners:
                self._report_unknown(record, name, owners)
            elif all(each in record.values for each in needed):
                yield record, owners[record.values[name]]

    def _plant(self) -> tuple[dict[str, Entry], dict[str, Entry]]:
        """The groups and the machines, by name."""
        groups = self._owners(layout.GROUPS, layout.MACHINES, "group", "groups")
        for group in self.document["groups"]:
            group["machines"] = []
            if group.get("store") == "tanks":
                group["store"] = []
        machines: dict[str, Entry] = {}
        for record, (path, group) in self._owned(layout.MACHINES, "group", groups, "name"):
            machines[record.values["name"]] = self._append(path, group, "machines", record, "group")
        for record, machine in self._owned(layout.DOWNTIME, "machine", machines, "from", "to"):
            self._append_tuple(machine, "downtime", record, "from", "to")
        for record, (path, group) in self._owned(layout.TANKS, "group", groups, "capacity"):
            if isinstance(group.setdefault("store", []), list):
                self._append(path, group, "store", record, "group")
            else:
                record.report("group", f'this group\'s store is "{group["store"]}". Set it to "tanks" in Groups.')
        return groups, machines

    def _supplies(self, groups: dict[str, Entry], machines: dict[str, Entry]) -> None:
        resources, materials = self._named(layout.RESOURCES, "resources"), self._named(layout.MATERIALS, "materials")
        for record, resource in self._owned(layout.ABSENCES, "resource", resources, "from", "to"):
            self._append_tuple(resource, "downtime", record, "from", "to", "amount")
        for record, material in self._owned(layout.DELIVERIES, "material", materials, "time", "amount"):
            self._append_tuple(material, "deliveries", record, "time", "amount")
        workers = {"group": groups, "machine": machines, "resource": resources}
        for record in self._records(layout.OVERTIME, "from", "to"):
            named = [(noun, record.values[noun]) for noun in workers if noun in record.values]
            noun, name = named[-1] if named else ("", "")
            if len(named) > 1:
                record.report(noun, "name one group, machine or resource in a row, or none for the whole plant.")
            elif named and name not in workers[noun]:
                self._report_unknown(record, noun, workers[noun])
            else:
                owner = workers[noun][name] if named else ((), self.document)
                self._append_tuple(owner, "overtime", record, "from", "to")

    def _technologies(self) -> None:
        technologies = self._owners(layout.TECHNOLOGIES, layout.OPERATIONS, "technology", "technologies")
        for technology in self.document["technologies"]:
            technology["operations"] = []
        operations: dict[str, dict[str, Entry]] = {name: {} for name in technologies}
        for record, (path, technology) in self._owned(layout.OPERATIONS, "technology", technologies, "name", "group"):
            entry = self._append(path, technology, "operations", record, "technology")
            operations[technology["name"]][record.values["name"]] = entry
        for record, (_, technology) in self._owned(layout.MACHINE_TIMES, "technology", technologies, "operation"):
            self._machine_time(record, operations[technology["name"]])
        for at, technology in enumerate(self.document["technologies"]):
            for index, operation in enumerate(technology["operations"]):
                if "time" not in operation:
                    operation["time"] = 0
                    record, _ = self.origins["technologies", at, "operations", index]
                    record.report("time", "the operation has no time, here or in Machine times.")

    def _machine_time(self, record: Record, operations: dict[str, Entry]) -> None:
        if record.values["operation"] not in operations:
            self._report_unknown(record, "operation", operations)
            return
        path, operation = operations[record.values["operation"]]
        given, machine = [key for key in ("time", "time_per_lot") if key in record.values], record.values.get("machine")
        if not given:
            record.report("time", "the cell is empty.")
        for key in given or ["time"]:
            times, words = operation.setdefault(key, {}), key.replace("_", " ")
            if not isinstance(times, dict):
                record.report(key, f"the operation has a {words} in Operations too. Give it in one place.")
            elif machine in times:
                record.report("machine", f"this machine has a {words} for the operation already.")
            elif machine is not None:
                times[machine] = record.values.get(key, 0)
                self.origins[*path, key, machine] = (record, "machine")

    def _changeovers(self) -> None:
        tables: dict[str, Entry] = {}
        for record in self._records(layout.CHANGEOVER_TABLES, "name"):
            values = record.values
            if values["name"] in tables:
                record.report("name", f"duplicate name: another table is called {shown(values['name'])}.")
            cleaning = {name: values[name] for name in Cleaning.model_fields if name in values}
            own = {name: value for name, value in values.items() if name != "name" and name not in cleaning}
            tables[values["name"]] = (), {**own, "cleaning": cleaning or None}
        tables = tables or {each.values["table"]: ((), {}) for each in self._records(layout.CHANGEOVERS, "table")}
        for record, (_, table) in self._owned(layout.CHANGEOVERS, "table", tables, "to", "time"):
            old, new = record.values.get("from"), record.values["to"]
            times = (
                table.setdefault("initial", {}) if old is None else table.setdefault("times", {}).setdefault(old, {})
            )
            if new in times:
                record.report("to", "this changeover is listed already.")
            times[new] = record.values["time"]
        self.document["changeovers"] = {name: table for name, (_, table) in tables.items()}
