"""The simple priority functions: what a rule can know about a lot in a queue."""

FEATURES = {
    "time": "the lot's processing time on this machine",
    "volume": "the tank room that the lot's output needs",
    "changeover": "the changeover that this machine needs for the lot",
    "time_to_due": "time left until the due date",
    "slack": "time to the due date, less the remaining work",
    "critical_ratio": "time to the due date, divided by the remaining work",
    "order_priority": "the priority given to the order",
    "remaining_work": "processing time from this operation to the lot's end",
    "remaining_operations": "operations from this one to the lot's end",
    "time_in_queue": "time since the lot joined this queue",
    "age": "time since the lot was released",
    "next_queue": "work queued at the next group",
    "free_room": "free room in this group's store",
    "weight_per_time": "the order's weight, divided by the processing time",
    "tardiness_cost": "apparent tardiness cost with setups",
    "weight": "the order's weight",
    "items": "items in the lot",
    "due": "the due date",
    "now": "the clock",
}

(
    TIME,
    VOLUME,
    CHANGEOVER,
    TIME_TO_DUE,
    SLACK,
    CRITICAL_RATIO,
    ORDER_PRIORITY,
    REMAINING_WORK,
    REMAINING_OPERATIONS,
    TIME_IN_QUEUE,
    AGE,
    NEXT_QUEUE,
    FREE_ROOM,
    WEIGHT_PER_TIME,
    TARDINESS_COST,
    WEIGHT,
    ITEMS,
    DUE,
    NOW,
) = range(len(FEATURES))

FEATURE_INDEX = {name: index for index, name in enumerate(FEATURES)}

# A sum that avoids these ranks two waiting lots alike at every instant, so its queue can be a heap.
CHANGING = frozenset({"changeover", "critical_ratio", "next_queue", "free_room", "tardiness_cost"})
MACHINE_SPECIFIC = frozenset({"time", "weight_per_time"})
