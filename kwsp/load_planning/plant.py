"""The plant file: a continuous plant, its market, its horizons and what is uncertain about them.

Limits are rates, in quantity per time unit, so that one description serves periods of any length.
"""

from typing import Annotated, Literal

from pydantic import Field

from kwsp.model.declaration import BASIC, About, Defines, RefersTo
from kwsp.model.fields import Amount, Document, Long, Name, NotBoolean, Number

Size = Annotated[float, Field(ge=1e-6, le=1e12), NotBoolean]
Ratio = Annotated[float, Field(ge=1e-6, le=1e6), NotBoolean]
Share = Annotated[float, Field(ge=0, le=1), NotBoolean]
NodeName = Annotated[Name, RefersTo("node")]
StreamName = Annotated[Name, RefersTo("stream")]
DeviationName = Annotated[Name, RefersTo("deviation of")]
UNCERTAIN = "supply, sale or unit"  # they share their names, since a deviation refers to one by name alone
_RATE = "Per time unit. For a fixed contract, make min and max the same."
_DRIFT = "How far disturbances may move a closing stock from the one that the longer horizon planned."


class Node(Document):
    """A place of storage. Its capacity is the sum of its tanks."""

    name: Annotated[Name, Defines("node")]
    tanks: list[Size] = []
    stock: Annotated[Amount, About(BASIC, label="Opening stock", short="Stock")] = 0
    minimum: Annotated[Amount, About(BASIC, label="Minimum stock", short="Minimum")] = 0
    closing: Annotated[
        Amount, About(BASIC, "The least at the end of the longest horizon.", "Closing stock", "Closing")
    ] = 0
    holding_cost: Annotated[Amount, About(BASIC, "For a unit of stock, per time unit.")] = 0
    lends_to: list[NodeName] = []

    @property
    def capacity(self) -> float:
        return sum(self.tanks)


class Stream(Document):
    """A material. One without a node cannot be stored: each period must use all that it makes."""

    name: Annotated[Name, Defines("stream")]
    node: Annotated[NodeName | None, About(BASIC, empty="not stored")] = None
    qualities: dict[Name, Number] = {}


class Regime(Document):
    """A way to run a unit. Ratios and cost are per unit of throughput; `rate` is the most throughput."""

    name: Name
    rate: Size
    cost: Annotated[Number, About(BASIC, "Per unit of throughput.", "Running cost")] = 0
    inputs: dict[StreamName, Ratio] = {}
    outputs: dict[StreamName, Ratio] = {}


class ValueChange(Document):
    """Other values from `start` until `end`, or for good. Where changes overlap, the later in the list holds."""

    start: Amount
    end: Amount | None = None


class AvailabilityChange(ValueChange):
    availability: Share


class Unit(Document):
    name: Annotated[Name, Defines(UNCERTAIN)]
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
    product: StreamName
    components: list[StreamName] = []
    cost: Annotated[Number, About(BASIC, "Per unit blended.")] = 0
    limits: list[QualityLimit] = []


class TradeChange(ValueChange):
    price: Number | None = None
    min: Amount | None = None
    max: Amount | None = None


class Trade(Document):
    """A supply or a sale."""

    name: Annotated[Name, Defines(UNCERTAIN)]
    stream: StreamName
    price: Number = 0
    min: Annotated[Amount, About(BASIC, _RATE)] = 0
    max: Annotated[Amount | None, About(BASIC, _RATE, empty="no limit")] = None
    changes: list[TradeChange] = []


class Horizon(Document):
    name: Name
    periods: list[Size]
    period_name: Annotated[Name, About(BASIC, 'As in "week 1".', "A period is a", "Called")] = "period"
    tolerance: Annotated[Amount | None, About(BASIC, _DRIFT, empty="within the tanks")] = None

    @property
    def length(self) -> float:
        return sum(self.periods)


class Deviation(Document):
    """How far a supply's or a sale's rate, or a unit's availability, strays from its stated value."""

    of: Annotated[Name, RefersTo(UNCERTAIN), Defines("deviation of")]
    limit: Literal["both", "min", "max"] = "both"
    sd: Amount | None = None
    fuzzy: list[Number] | None = None


class Correlation(Document):
    first: Annotated[DeviationName, About(BASIC, label="Between")]
    second: Annotated[DeviationName, About(BASIC, label="And")]
    value: Annotated[float, Field(ge=-1, le=1), NotBoolean]


class Uncertainty(Document):
    """The plant's deviations. Each is drawn afresh after `span` time units, or without a span in every period."""

    kind: Annotated[Literal["normal", "fuzzy"], About(BASIC, label="Uncertainty")] = "normal"
    span: Size | None = None
    deviations: Annotated[list[Deviation], Long] = []
    correlations: Annotated[list[Correlation], Long] = []
    covariance: Annotated[list[list[Annotated[float, NotBoolean]]], Long] | None = None


class Plant(Document):
    kwsp_plan: Literal[1] = 1
    name: str = ""
    description: str = ""
    time_unit: Annotated[Name, About(BASIC, "A label. Rates are per this unit, and periods are measured in it.")] = (
        "day"
    )
    quantity_unit: str = ""
    currency: str = ""
    start: Annotated[Amount, About(BASIC, "The time at which the horizons begin. Rolling forward moves it.")] = 0
    nodes: Annotated[list[Node], Long] = []
    streams: Annotated[list[Stream], Long] = []
    units: Annotated[list[Unit], Long] = []
    blends: Annotated[list[Blend], Long] = []
    supplies: Annotated[list[Trade], Long] = []
    sales: Annotated[list[Trade], Long] = []
    horizons: list[Horizon] = []
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
