"""The rows of the tables for people, tools and materials. Amounts are whole numbers (see build/amounts.py)."""


class Resource:
    """A person, a crew or a tool. Its capacity steps are sorted, and the first begins at time 0."""

    first_step: int
    stop_step: int
    is_tool: bool


class CapacityStep:
    """What there is of a resource from this time to the next step's. Neighbouring steps differ."""

    time: int
    capacity: int


class Need:
    """What an operation asks of one resource or skill. Its needs with the fewest candidates come first."""

    run_amount: int
    changeover_amount: int
    first_candidate: int  # in Sim.candidates: the resources that can meet it, those with the fewest skills first
    stop_candidate: int
    name: int  # in SupplyTables.need_names
    is_skill: bool


class Material:
    """A material. Its deliveries are sorted by time."""

    stock: int  # less its minimum, so it can be negative
    first_delivery: int
    stop_delivery: int
    is_intermediate: bool  # the orders both consume and produce it

    balance: int  # what the runs begun so far add; kept only while the stocks are guarded
    trial_balance: int


class Delivery:
    """An amount of a material that arrives."""

    time: int
    amount: int
    total: int  # with the earlier deliveries


class Flow:
    """What one item of an operation consumes (sign -1) or produces (sign 1). Those that consume come first."""

    material: int
    amount: int
    sign: int
