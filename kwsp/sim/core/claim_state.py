"""The rows of the tables for claims and bookings. Only a plant that keeps claims has any (see SimSettings)."""

# Change.kind
CLAIMED, PLACED, TIED, LEFT, NODE, ENDS, CHANGEOVER = range(7)


class Profile:
    """What is claimed over time of one resource, material or tank. The table has them in that order, tanks twice."""

    first_level: int
    size: int

    stop_level: int


class Level:
    """The amount that is claimed from this time to the next level's."""

    time: int
    used: int


class Pause:
    """A span in which a run or its changeover stands for want of labour."""

    begin: int
    end: int


class Service:
    """Who serves one run, and when it pauses."""

    first_served: int  # in Sim.served, which has a resource for each of the operation's needs
    first_pause: int
    stop_pause: int


class Booking:
    """A run that is booked ahead.

    A machine's bookings are a linked list of nodes. A node is the first run of a task or, in an oven, of a load.
    """

    trial: int  # the latest that it was part of
    ready: int
    not_before: int  # learnt in this trial
    node: int
    before: int  # the node that it follows
    previous_member: int
    has_left: bool
    # Of a node
    next: int
    last_member: int
    staying: int  # members that have no time to leave yet
    last_leave: int
    room: int
    # Of the first run of a segment
    inputs_awaited: int
    failures: int
    retry_at: int
    retry_machine: int
    refused_after: int  # so many starts


class Change:
    """An entry of the journal, from which a trial is taken back. Its kind says what the values are."""

    kind: int
    subject: int
    first: int
    second: int
    third: int
    fourth: int
    fifth: int


class StockStep:
    """An entry of a sequence in which all the work can be done without a stock falling below its minimum."""

    step: int
    operation: int
    done_before: int  # items
    done_after: int
