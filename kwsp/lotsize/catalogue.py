"""The lot-size and lot-timing procedures that a control algorithm can name, with their parameters in words."""

from dataclasses import dataclass

from kwsp import plugins
from kwsp.errors import known
from kwsp.lotsize import procedures


@dataclass(frozen=True)
class Procedure:
    """A lot-size or lot-timing procedure. `parameters` gives the meaning of each field that it uses."""

    name: str
    code: int
    title: str
    words: str
    parameters: dict[str, str]
    watches_group: bool = True


def _indicator(row: int) -> dict[str, str]:
    terms = ["constant", "per queued operation", "per unit of queued time", "per unit of free room"]
    return {f"w{row}{column}": term for column, term in enumerate([*terms, "per unit of changeover"], 1)}


def _indicator_words(letter: str, row: int) -> str:
    terms = f"w{row}1 + w{row}2 × queue length + w{row}3 × queued time + w{row}4 × free room + w{row}5 × changeover"
    return f"{letter} = {terms}, at the watched group."


_SIZES = {"minimum": "smallest lot (MINPA)", "desired": "desired lot (POZPA)", "maximum": "largest lot (MAXPA)"}
_SIZE_RANGE = {name: _SIZES[name] for name in ("minimum", "maximum")}
_TIMES = {"minimum": "shortest (MINCZ)", "desired": "desired (POZCZ)", "maximum": "longest (MAXCZ)"}
_TIME_RANGE = {name: _TIMES[name] for name in ("minimum", "maximum")}

_LOT_SIZES = [
    Procedure(
        "wielkosc-1",
        procedures.FIXED_SIZE,
        "Fixed size (WIELKOŚĆ 1)",
        "Every lot has the maximum size.",
        {"maximum": _SIZES["maximum"]},
        watches_group=False,
    ),
    Procedure(
        "wielkosc-2",
        procedures.INDICATED_SIZE,
        "Size by load (WIELKOŚĆ 2)",
        f"x rounded up, held between minimum and maximum. {_indicator_words('x', 1)}",
        _SIZE_RANGE | _indicator(1),
    ),
    Procedure(
        "wielkosc-3",
        procedures.THREE_SIZES,
        "Three sizes (WIELKOŚĆ 3)",
        f"The maximum or the minimum where x reaches it, else the desired size. {_indicator_words('x', 1)}",
        _SIZES | _indicator(1),
    ),
]
_LOT_TIMINGS = [
    Procedure(
        "czas-1",
        procedures.LINEAR_INTERVAL,
        "Fixed interval (CZAS 1)",
        "The next lot follows after w21 + w23 × the lot's time at the watched group.",
        {"w21": "constant", "w23": "per unit of the lot's time"},
    ),
    Procedure(
        "czas-2",
        procedures.CAPPED_INTERVAL,
        "Capped interval (CZAS 2)",
        "The next lot follows after w23 × the lot's time at the watched group, but at most w21.",
        {"w21": "longest interval", "w23": "per unit of the lot's time"},
    ),
    Procedure(
        "czas-3",
        procedures.INDICATED_INTERVAL,
        "Interval by load (CZAS 3)",
        f"y rounded up, held between minimum and maximum. {_indicator_words('y', 2)}",
        _TIME_RANGE | _indicator(2),
    ),
    Procedure(
        "czas-4",
        procedures.THREE_INTERVALS,
        "Three intervals (CZAS 4)",
        f"The maximum or the minimum where y reaches it, else the desired interval. {_indicator_words('y', 2)}",
        _TIMES | _indicator(2),
    ),
]
LOT_SIZES = {procedure.name: procedure for procedure in _LOT_SIZES}
LOT_TIMINGS = {procedure.name: procedure for procedure in _LOT_TIMINGS}

CAMPAIGN_WORDS = (
    "A line that ends a campaign takes the order of highest c1…c5 terms plus its priority, "
    "for c6 + c7 × batches left + c8 × hours of cleaning batches."
)
CAMPAIGN_PARAMETERS = {
    "c1": "for a light colour",
    "c2": "per batch left",
    "c3": "for the same grade",
    "c4": "for the same colour",
    "c5": "for a near, darker colour",
    "c6": "size: constant",
    "c7": "size: per batch left",
    "c8": "size: per hour of cleaning",
    "ahead": "batches prepared ahead of a line",
}
LOAD_WORDS = (
    "A free oven waits until the lots of one family fill it to the minimum, or the first has waited the longest wait. "
    "It never waits if no more of that family is to come."
)
LOAD_PARAMETERS = {
    "minimum_fill": "the share of an oven, from 0 to 1, at which it starts at once",
    "longest_wait": "how long a lot waits for its load to fill",
}

_AS_SPELLED_IN_FILES = str.maketrans("ść _", "sc--")


def lot_sizes() -> dict[str, Procedure]:
    """Every lot-size procedure on offer, plug-ins last."""
    return LOT_SIZES | _plugged_in("lot_size", _SIZES, LOT_SIZES)


def lot_timings() -> dict[str, Procedure]:
    """Every lot-timing procedure on offer, plug-ins last."""
    return LOT_TIMINGS | _plugged_in("lot_timing", {}, LOT_TIMINGS)


def lot_size_named(name: str) -> Procedure:
    return LOT_SIZES.get(name.casefold().translate(_AS_SPELLED_IN_FILES)) or _among(lot_sizes(), name, "lot-size")


def lot_timing_named(name: str) -> Procedure:
    return LOT_TIMINGS.get(name.casefold().translate(_AS_SPELLED_IN_FILES)) or _among(lot_timings(), name, "lot-timing")


def _plugged_in(kind: plugins.Kind, parameters: dict[str, str], taken: dict[str, Procedure]) -> dict[str, Procedure]:
    return {
        name: Procedure(name, procedures.PLUG_IN, f"{name} (plug-in)", plugins.summary(function), parameters)
        for name, function in plugins.registered(kind).items()
        if name not in taken
    }


def _among(offered: dict[str, Procedure], name: str, kind: str) -> Procedure:
    return offered[known(f"{kind} procedure", name, offered, " If it is a plug-in, load it with --plugin FILE.")]
