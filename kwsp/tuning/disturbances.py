"""Random processing times and breakdowns for the robustness test.

What befalls an operation or a machine in a scenario depends on the seed and the scenario's number alone. So every
algorithm meets the same disturbances (common random numbers), and differences between algorithms are not luck.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kwsp.errors import InputError, suggestion
from kwsp.jit.tables import Floats
from kwsp.model.limits import END_OF_TIME
from kwsp.model.project import Project
from kwsp.model.time.clock import Clock

EVERYWHERE = ""
DEFAULT_SPREAD = "10%"
_LARGEST_SPREAD = 3.0
_MOST_BREAKDOWNS = 100_000
_TIMES, _BREAKDOWNS = 0, 1


class Breakdowns(NamedTuple):
    between: int  # the mean time from a repair to the next failure
    repair: int  # the mean time of a repair


@dataclass(frozen=True)
class Disturbances:
    """Spreads and breakdowns by place: EVERYWHERE, a group or, for breakdowns, a machine. The most exact holds.

    A spread is the standard deviation of a processing time as a share of its mean.
    """

    spreads: Mapping[str, float] = field(default_factory=dict)
    breakdowns: Mapping[str, Breakdowns] = field(default_factory=dict)

    def describe(self, project: Project) -> str:
        clock = Clock(project)

        def place(name: str) -> str:
            return f" on {name}" if name else ""

        facts = [f"times spread by {spread * 100:g}%{place(name)}" for name, spread in self.spreads.items()]
        facts += [
            f"a breakdown{place(name)} every {clock.format_duration(each.between)} "
            f"that lasts {clock.format_duration(each.repair)}, on average"
            for name, each in self.breakdowns.items()
        ]
        return "; ".join(facts) or "no disturbances"


def parse_disturbances(project: Project, spreads: Sequence[str], breakdowns: Sequence[str]) -> Disturbances:
    """Read texts such as `20%`, `mixer=0.3`, `480:30` and `K1=8h:30min`."""
    groups = [group.name for group in project.groups]
    machines = [machine.name for group in project.groups for machine in group.machines]
    return Disturbances(
        {_place(text, "Spread", "group", groups): _spread(text) for text in spreads},
        {
            _place(text, "Breakdowns", "group or machine", groups + machines): _breakdowns(text, Clock(project))
            for text in breakdowns
        },
    )


def _place(text: str, subject: str, kind: str, known: list[str]) -> str:
    name = text.rpartition("=")[0].strip()
    if name and name not in known:
        raise InputError(f'{subject} "{text}": there is no {kind} "{name}".{suggestion(name, known)}')
    return name


def _spread(text: str) -> float:
    number = text.rpartition("=")[2].strip().replace(",", ".")
    try:
        spread = float(number[:-1]) / 100 if number.endswith("%") else float(number)
    except ValueError:
        spread = math.nan
    if not 0 <= spread <= _LARGEST_SPREAD:
        raise InputError(f'Spread "{text}": write a share of the time from 0 to {_LARGEST_SPREAD:g}, as 0.2 or 20%.')
    return spread


def _breakdowns(text: str, clock: Clock) -> Breakdowns:
    times = text.rpartition("=")[2].split(":")
    if len(times) != 2:
        raise InputError(f'Breakdowns "{text}": write the mean times between failures and of a repair, as 480:30.')
    try:
        found = Breakdowns(*(clock.parse_duration(each) for each in times))
    except InputError as error:
        raise InputError(f'Breakdowns "{text}": {error.message}') from None
    if min(found) <= 0:
        raise InputError(f'Breakdowns "{text}": both times must be above 0.')
    return found


def time_factors(spreads: Floats, seed: int, scenario: int) -> Floats:
    """One lognormal factor of mean 1 for each spread."""
    sigma = np.sqrt(np.log1p(spreads**2))
    return np.exp(sigma * np.random.default_rng([seed, scenario, _TIMES]).standard_normal(len(spreads)) - sigma**2 / 2)


def breakdown_spans(mean: Breakdowns, until: int, seed: int, scenario: int, machine: int) -> list[tuple[int, int]]:
    """Exponential working and repair times. A later `until` only adds spans."""
    if until / (mean.between + mean.repair) > _MOST_BREAKDOWNS:
        raise InputError(
            f"Breakdowns {mean.between}:{mean.repair} would stop one machine more than {_MOST_BREAKDOWNS:,} times "
            "in one schedule. Both times are in the project's time unit."
        )
    rng = np.random.default_rng([seed, scenario, _BREAKDOWNS, machine])
    spans: list[tuple[int, int]] = []
    now = 0.0
    while now <= until:
        instants = now + np.cumsum(rng.exponential(mean, (32, 2)))
        whole = np.rint(instants.clip(max=END_OF_TIME)).astype(np.int64).reshape(-1, 2).tolist()
        spans += [(begin, end) for begin, end in whole if begin < end and begin <= until]
        now = float(instants[-1])
    return spans
