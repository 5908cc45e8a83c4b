"""Tests for what the lean kernel leaves out. There they are false at compile time, and cost nothing."""

from kwsp.jit import optional
from kwsp.sim.core.state import Sim


@optional
def keeps_claims(sim: Sim) -> bool:
    return sim.settings[0].keeps_claims


@optional
def has_waits(sim: Sim) -> bool:
    """Whether shortest waits or earlier orders can put off the instant at which a run is ready."""
    return sim.settings[0].has_waits


@optional
def may_put_off(sim: Sim) -> bool:
    """Whether a run can learn ahead of time when it will be ready: by such a wait, or from a booking."""
    return sim.settings[0].has_waits or sim.settings[0].keeps_claims
