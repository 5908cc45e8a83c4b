"""Random numbers for kernels. The state is one number in an array, so a thread can pause and resume."""

from kwsp.jit import Ints, inlined

_LOW_62_BITS = 2**62 - 1
_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407


@inlined
def _next_bits(state: Ints) -> int:
    """The top 32 bits of Knuth's linear congruential generator. The mask makes compiled and interpreted code agree."""
    state[0] = (state[0] * _MULTIPLIER + _INCREMENT) & _LOW_62_BITS
    return state[0] >> 30


@inlined
def random_below(state: Ints, limit: int) -> int:
    """A random whole number from 0 up to `limit`, which must be below 2**31."""
    return (_next_bits(state) * limit) >> 32


@inlined
def random_fraction(state: Ints) -> float:
    """A random number strictly between 0 and 1."""
    return (_next_bits(state) + 0.5) / 2**32
