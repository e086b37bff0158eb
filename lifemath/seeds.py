"""Seeds that survive a round trip through JSON."""

import secrets
from numbers import Integral

from lifemath.errors import InputError, quote

SEED_LIMIT = 2**53


def choose_seed(seed: int | None) -> int:
    """The given seed, checked, or a fresh one."""
    if seed is None:
        return secrets.randbelow(SEED_LIMIT)
    if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= seed < SEED_LIMIT:
        raise InputError(
            f"seed must be a whole number from 0 to 2^53 - 1, not {quote(seed)}.", ("seed",)
        )
    return int(seed)
