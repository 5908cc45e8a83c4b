"""The plant file: a continuous plant, its market, its horizons and what is uncertain about them.

Limits are rates, in quantity per time unit, so that one description serves periods of any length.
"""

from typing import Annotated, Literal

from pydantic import Field

from kwsp.model.fields import Amount, Document, Long, Name, NotBoolean, Number

Size = Annotated[float, Field(ge=1e-6, le=1e12), NotBoolean]
Ratio = Annotated[float, Field(ge=1e-6, le=1e6), NotBoolean]
Share = Annotated[float, Field(ge=0, le=1), NotBoolean]


class Node(Document):
    """A place of storage. Its capacity is the sum of its tanks."""

    name: Name
    tanks: list[Size] = []
    stock: Amount = 0
    minimum: Amount = 0
    closing: Amount = 0
    holding_cost: Amount = 0
    lends_to: list[Name] = []

    @property
    def capacity(self) -> float:
        return sum(self.tanks)


class Stream(Document):
    """A material. One without a node cannot be stored: each period must use all that it makes."""

    name: Name
    node: Name | None = None
    qualities: dict[Name, Number] = {}


class Regime(Document):
    """A way to run a unit. Ratios and cost are per unit of throughput; `rate` is the most throughput."""

    name: Name
    rate: Size
    cost: Number = 0
    inputs: dict[Name, Ratio] = {}
    outputs: dict[Name, Ratio] = {}


class ValueChange(Document):
    """Other values from `start` until `end`, or for good. Where changes overlap, the later in the list holds."""

    start: Amount
    end: Amount | None = None


class AvailabilityChange(ValueChange):
    availability: Share


class Unit(Document):
    name: Name
    regimes: list[Regime] = []
    availability: Share = 1
    changes: list[AvailabilityChange] = []


class QualityLimit(Document):
    quality: Name
    min: Number | None = None
    max: Number | None = None


class Blend(Document):
    """Mixes components in any proportions that keep the product's qualities within their limits."""

    name: Name
    product: Name
    components: list[Name] = []
    cost: Number = 0
    limits: list[QualityLimit] = []


class TradeChange(ValueChange):
    price: Number | None = None
    min: Amount | None = None
    max: Amount | None = None


class Trade(Document):
    """A supply or a sale."""

    name: Name
    stream: Name
    price: Number = 0
    min: Amount = 0
    max: Amount | None = None
    changes: list[TradeChange] = []


class Horizon(Document):
    name: Name
    periods: list[Size]
    period_name: Name = "period"
    tolerance: Amount | None = None

    @property
    def length(self) -> float:
        return sum(self.periods)


class Deviation(Document):
    """How far a supply's or a sale's rate, or a unit's availability, strays from its stated value."""

    of: Name
    limit: Literal["both", "min", "max"] = "both"
    sd: Amount | None = None
    fuzzy: list[Number] | None = None


class Correlation(Document):
    first: Name
    second: Name
    value: Annotated[float, Field(ge=-1, le=1), NotBoolean]


class Uncertainty(Document):
    """The plant's deviations. Each is drawn afresh after `span` time units, or without a span in every period."""

    kind: Literal["normal", "fuzzy"] = "normal"
    span: Size | None = None
    deviations: Annotated[list[Deviation], Long] = []
    correlations: Annotated[list[Correlation], Long] = []
    covariance: Annotated[list[list[Annotated[float, NotBoolean]]], Long] | None = None


class Plant(Document):
    kwsp_plan: Literal[1] = 1
    name: str = ""
    description: str = ""
    time_unit: Name = "day"
    quantity_unit: str = ""
    currency: str = ""
    start: Amount = 0
    nodes: Annotated[list[Node], Long] = []
    streams: Annotated[list[Stream], Long] = []
    units: Annotated[list[Unit], Long] = []
    blends: Annotated[list[Blend], Long] = []
    supplies: Annotated[list[Trade], Long] = []
    sales: Annotated[list[Trade], Long] = []
    horizons: list[Horizon] = []
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
