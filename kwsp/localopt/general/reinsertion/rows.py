"""The rows of the temporal network, and of the search for a lot's places in it."""


class Vertex:
    """A run in the temporal network into which whole lots are reinserted."""

    machine: int
    duration: int
    previous: int
    following: int
    column: int  # in the table of distances; those that it leads to have lower ones
    first_arc: int
    arcs_in: int
    grown_in: int  # the pass in which its distances last grew
    head: float
    tail: float
    is_out: bool


class Arc:
    """In the temporal network, the target starts at least this long after the source."""

    target: int
    length: int
    following: int  # the source's next arc


class Insertion:
    """One run of the lot that is being reinserted: the place on trial, between two vertices, and the best so far."""

    machine: int
    previous: int
    following: int
    duration: int
    releaser: int  # the machine is ready for it `lead` after this vertex starts
    lead: int
    changeover_after: int
    ready: float
    start: float
    offset: float  # the least time from the lot's start to this run's, and the most
    latest_offset: float
    remaining: float  # the tail from its end along its own lot
    following_tail: float
    inherited_tail: float  # from its start, through its inputs: the machines that they block, and longest waits
    tail: float
    score: float
    best_previous: int
    best_duration: int
