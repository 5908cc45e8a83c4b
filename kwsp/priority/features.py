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
    "next_time": "the processing time of the lot's next operation",
    "operation_due": "this operation's own due date",
    "operation_slack": "time to this operation's own due date, less its processing time",
    "queues_ahead": "work queued per machine at all the lot's later groups",
    "next_free_in": "time until a machine of the next group ends its work",
    "changeover_ahead": "the changeover that the lot is likely to need at a later group",
    "partner_ready": "1 if the other inputs of its assembly have been started",
    "partner_wait": "time until the other inputs of its assembly can be ready",
    "queue_length": "lots in this queue",
    "queue_work": "work in this queue",
    "labour": "the people that the run needs",
    "load_share": "the share of the oven's load that the lot takes",
    "stock_share": "the largest share of a material's stock that the lot takes",
    "min_wait": "the shortest wait after this operation",
    "later_orders": "orders that wait for this one",
    "makes_intermediate": "1 if the lot produces a material that some order consumes",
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
    NEXT_TIME,
    OPERATION_DUE,
    OPERATION_SLACK,
    QUEUES_AHEAD,
    NEXT_FREE_IN,
    CHANGEOVER_AHEAD,
    PARTNER_READY,
    PARTNER_WAIT,
    QUEUE_LENGTH,
    QUEUE_WORK,
    LABOUR,
    LOAD_SHARE,
    STOCK_SHARE,
    MIN_WAIT,
    LATER_ORDERS,
    MAKES_INTERMEDIATE,
) = range(len(FEATURES))

FEATURE_INDEX = {name: index for index, name in enumerate(FEATURES)}
# Release 0.1 had only these. A formula's own weight may bear the name of any other.
RESERVED = frozenset(name for name, index in FEATURE_INDEX.items() if index <= NOW)
# Equal for all the lots of a queue, and so of no use in a weighted sum.
SAME_FOR_ALL = frozenset({"now", "queue_length", "queue_work"})

# A sum that avoids these ranks two waiting lots alike at every instant, so its queue can be a heap.
CHANGING = frozenset(
    {"changeover", "critical_ratio", "next_queue", "free_room", "tardiness_cost", "queues_ahead", "next_free_in"}
    | {"changeover_ahead", "partner_ready", "partner_wait", "queue_length", "queue_work"}
    | {"load_share", "stock_share"}
)
MACHINE_SPECIFIC = frozenset({"time", "weight_per_time"})

# The powers of time and of volume. Instants have none, since a formula that used one would not carry over to next week.
DIMENSIONS = (
    dict.fromkeys(FEATURES.keys() - {"due", "now", "operation_due"}, (1, 0))
    | dict.fromkeys(("critical_ratio", "order_priority", "remaining_operations", "weight", "items"), (0, 0))
    | dict.fromkeys(("partner_ready", "queue_length"), (0, 0))
    | dict.fromkeys(("weight_per_time", "tardiness_cost"), (-1, 0))
    | dict.fromkeys(("volume", "free_room"), (0, 1))
)
# These can be negative, and these never reach 0.
SIGNED = frozenset({"time_to_due", "slack", "critical_ratio", "order_priority", "operation_slack"})
POSITIVE = frozenset({"remaining_operations", "items", "queue_length"})
