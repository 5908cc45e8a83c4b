"""How much work a project holds, found without making its lots."""

from collections import Counter, defaultdict

from kwsp.model.project import ChangeoverTable, Operation, Project, Technology


def fewest_parts(technology: Technology, quantity: int) -> int:
    """The parts of an order whose lots are as large as allowed."""
    lot = min(technology.max_lot or quantity, quantity)
    step = lot if technology.transfer == "lot" else technology.transfer
    full_lots, rest = divmod(quantity, lot)
    return full_lots * -(-lot // step) + -(-rest // step)


def work_per_group(project: Project, *, smallest_lots: bool) -> Counter[str]:
    """At most this much processing and changing over, with lots as small or as large as allowed."""
    items: defaultdict[str, int] = defaultdict(int)
    lots: defaultdict[str, int] = defaultdict(int)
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
    work: defaultdict[str, int] = defaultdict(int)
    for name, quantity in items.items():
        lot_count = lots[name]
        for operation in technologies[name].operations:
            group = operation.group
            work[group] += longest_time(operation) * quantity + (operation.time_per_lot + changeover[group]) * lot_count
    return Counter(work)


def longest_time(operation: Operation) -> int:
    time = operation.time
    return time if isinstance(time, int) else max(time.values(), default=0)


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
