"""How much work a project holds, found without making its lots."""

from collections import Counter

from kwsp.model.project import ChangeoverTable, Operation, Project, Technology


def fewest_parts(technology: Technology, quantity: int) -> int:
    """The parts of an order whose lots are as large as allowed."""
    lot = min(technology.max_lot or quantity, quantity)
    step = lot if technology.transfer == "lot" else technology.transfer
    full_lots, rest = divmod(quantity, lot)
    return full_lots * -(-lot // step) + -(-rest // step)


def work_per_group(project: Project, *, smallest_lots: bool) -> Counter[str]:
    """At most this much processing and changing over, with lots as small or as large as allowed."""
    items: Counter[str] = Counter()
    lots: Counter[str] = Counter()
    technologies = {technology.name: technology for technology in project.technologies}
    for order in project.orders:
        technology = technologies[order.technology]
        size = technology.min_lot if smallest_lots else technology.max_lot or order.quantity
        items[order.technology] += order.quantity
        lots[order.technology] += -(-order.quantity // size)
    longest = {name: _longest_changeover(table) for name, table in project.changeovers.items()}
    changeover = {
        group.name: max(
            (longest.get(each.changeover or group.changeover or "", 0) for each in group.machines), default=0
        )
        for group in project.groups
    }
    work: Counter[str] = Counter()
    for name, quantity in items.items():
        lot_count = lots[name]
        for operation in technologies[name].operations:
            per_lot = operation.time_per_lot + changeover[operation.group]
            work[operation.group] += longest_time(operation) * quantity + per_lot * lot_count
    return work


def longest_time(operation: Operation) -> int:
    return operation.time if isinstance(operation.time, int) else max(operation.time.values(), default=0)


def last_stated_instant(project: Project) -> int:
    """After this, every order is released and only shifts and holidays stop a machine."""
    machines = [machine for group in project.groups for machine in group.machines]
    return max(
        max((order.release for order in project.orders), default=0),
        max((machine.available_from for machine in machines), default=0),
        max((end for machine in machines for _, end in machine.downtime), default=0),
    )


def _longest_changeover(table: ChangeoverTable) -> int:
    rules = table.cleaning.model_dump().values() if table.cleaning else ()
    listed = (max(row.values(), default=0) for row in (table.initial, *table.times.values()))
    return max(table.default, *listed, *rules)
