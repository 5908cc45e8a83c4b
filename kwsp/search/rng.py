"""Random numbers for kernels. The state is one number above 0 in an array, so a thread can pause and resume."""

from kwsp.jit import Ints, inlined

_LOW_57_BITS = 2**57 - 1
_LOW_32_BITS = 2**32 - 1


@inlined
def _next_bits(state: Ints) -> int:
    """Marsaglia's xorshift; 32 of its bits."""
    bits = state[0]
    bits ^= bits << 13
    bits ^= (bits >> 7) & _LOW_57_BITS
    bits ^= bits << 17
    state[0] = bits
    return (bits >> 24) & _LOW_32_BITS


@inlined
def random_below(state: Ints, limit: int) -> int:
    """A random whole number from 0 up to `limit`, which must be below 2**31."""
    return (_next_bits(state) * limit) >> 32


@inlined
def random_fraction(state: Ints) -> float:
    """A random number strictly between 0 and 1."""
    return (_next_bits(state) + 0.5) / 2**32
