"""Jobs and machines as kernels see them, and what it costs to run one job."""

from kwsp.jit import Ints, Kernel, Table, inlined

NEVER = 2**61
CANNOT = -1  # in a table of times: this machine cannot do this job


class Job:
    release: int
    due: int
    delay_rate: float
    flow_rate: float
    late_cost: float


class MachineRates:
    """A machine's window and costs: `end_rate` per unit of time until its last end, less `idle_rate` while busy."""

    opens: int
    closes: int
    idle_rate: float
    end_rate: float
    changeover_rate: float
    overrun_rate: float
    needs_lot: bool
    may_overrun: bool


@inlined
def start_of(job: Job, machine: MachineRates, free: int, changeover: int) -> int:
    if machine.needs_lot:
        return max(job.release, free) + changeover
    return max(job.release, free + changeover)


@inlined
def job_cost(job: Job, end: int) -> float:
    delay = max(end - job.due, 0)
    return job.delay_rate * delay + job.late_cost * (delay > 0) + job.flow_rate * (end - job.release)


@inlined
def run_cost(job: Job, machine: MachineRates, changeover: int, time: int, end: int) -> float:
    return job_cost(job, end) + machine.changeover_rate * changeover - machine.idle_rate * time


@inlined
def closing_cost(machine: MachineRates, end: int) -> float:
    return machine.end_rate * (end - machine.opens) + machine.overrun_rate * max(end - machine.closes, 0)


@Kernel
def time_sequence(
    jobs: Table[Job], machines: Table[MachineRates], machine: int, times: Ints, order: Ints, changeovers: Ints,
    free: int, ends: Ints,
) -> float:  # fmt: skip
    """Fill `ends` for the jobs in `order`, on a machine that is free at `free`. Return the cost of that machine."""
    cost = 0.0
    for position in range(len(order)):
        job, time = jobs[order[position]], times[order[position]]
        free = start_of(job, machines[machine], free, changeovers[position]) + time
        cost += run_cost(job, machines[machine], changeovers[position], time, free)
        ends[position] = free
    return cost + closing_cost(machines[machine], free)
