"""Whether the expectation of a power exists, decided from the exact growth of the tails."""

import math
from enum import Enum, auto

from lifemath.distributions.curve import Curve
from lifemath.distributions.growth import Growth, compare_powers


class Convergence(Enum):
    FINITE = auto()
    # The order is the index, and only a logarithmic factor makes the integral finite.
    SLOW = auto()
    INFINITE = auto()
    # The order is the index, and the logarithmic factors are not known.
    UNDECIDED = auto()


def convergence(tail: Growth, order: float) -> Convergence:
    """Of E[T^order] for a positive order, where `tail` is the growth of 1/P(T > t)."""
    side = compare_powers((tail.index,), (order,))
    if side:
        return Convergence.FINITE if side > 0 else Convergence.INFINITE
    if tail.level or math.isnan(tail.log_c):
        return Convergence.UNDECIDED
    # The integral of 1/(t log t log log t ...) is the last to diverge.
    factors = tail.powers[1:]
    finite = compare_powers(factors, (1.0,) * (len(factors) + 1)) > 0
    return Convergence.SLOW if finite else Convergence.INFINITE


def singularities(curve: Curve, order: float) -> list[tuple[Convergence, float]]:
    """Each place where X^order grows without bound: its convergence, and its sign there."""
    lower, upper = curve.support
    negative = -1.0 if order % 2 else 1.0
    if order < 0 and lower < 0 < upper:
        return [(Convergence.INFINITE, negative), (Convergence.INFINITE, 1.0)]
    signs = (negative if lower < 0 else 1.0, 1.0 if upper > 0 else negative)
    return [
        (convergence(curve.tails[side], abs(order)), signs[side])
        for side, end in enumerate(curve.support)
        if (order > 0 and math.isinf(end)) or (order < 0 and end == 0)
    ]
