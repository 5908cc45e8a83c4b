"""One plug-in of each kind. Try them:

kwsp simulate chemical-1 --plugin examples/plugins/procedures.py --control examples/plugins/control.json
"""

from kwsp import plugins


@plugins.priority("quick-turnaround")
def quick_turnaround(lot: plugins.WaitingLot) -> float:
    """Short jobs with short changeovers first, but nothing waits for ever."""
    return (1 + lot.time_in_queue / 100) / (1 + lot.time + lot.changeover)


@plugins.lot_size("fill-the-tanks")
def fill_the_tanks(decision: plugins.LotDecision) -> int:
    """As many items as a quarter of the watched group's free room takes."""
    return int(decision.free_room / 4 / max(decision.item_volume, 1))


@plugins.lot_timing("when-the-queue-clears")
def when_the_queue_clears(decision: plugins.LotDecision) -> int:
    """Wait until the watched group has worked off its queue and this lot."""
    return round(decision.queued_work + decision.size * decision.item_time)
