"""The rows of the sweep's tables: the shared state of the plant, and the load that is being timed."""


class Stay:
    """Output in a tank until `exit`. A tank's first stay sums up the output whose exit is not yet known."""

    exit: int
    volume: int
    family: int
    count: int


class TankShare:
    """The items of one run that lie in one tank."""

    tank: int
    items: int


class Checkpoint:
    """A place in the list at which the state of the plant is saved, in two layers: the kept one and the trial's."""

    side: int  # which of the two is the kept one
    slope: float  # what delaying all later runs by one unit would cost


class Profile:
    """The levels of one resource or material, and the next step of its calendar that they do not show yet."""

    first_level: int
    stop_level: int
    stop_room: int
    next_step: int
    stop_step: int
    peak: int  # a resource's highest capacity


class Level:
    """What is free from this time to the next level's."""

    time: int
    free: int
    capacity_falls: bool  # just then, which lets work pause
    holder: int  # a run that gives something back just then, or NONE


class Claim:
    """What the past has taken of a profile."""

    profile: int
    begin: int
    end: int
    amount: int


class LoadNeed:
    """The load that is being timed. The table has one row."""

    ready: int
    wanted: int  # when it could start but for its machine and its supplies
    free: int  # when its machine is, and which run decides that
    holder: int
    duration: int
    pausable: bool
    has_supplies: bool
    # With its people and tools
    start_without_supplies: int
    earliest_changeover: int
    changeover_start: int
    start: int
    end: int
    awaited: int  # the resource that it lacked last, and the run that had it
    awaited_run: int
    demand_count: int
    stretch_count: int
    changeover_stretches: int  # the first so many


class Demand:
    """What that load asks of one resource."""

    resource: int
    is_tool: bool
    run_amount: int
    changeover_amount: int
    asked_at: int  # the place of the run whose own amounts follow
    own_run_amount: int
    own_changeover_amount: int
    level: int


class Stretch:
    """A span in which work goes on, or in which it pauses."""

    begin: int
    end: int
