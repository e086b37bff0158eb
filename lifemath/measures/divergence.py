"""Whether the expectation of a power exists, decided from the exact growth of the tails."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from lifemath.distributions.curve import Curve, Pair
from lifemath.distributions.growth import LINEAR, Growth, compare_powers

# At an index, the integrand and the density cancel, and beyond these log odds leave only rounding.
SLOW_REACH = 1e9
EVERYWHERE: Pair = (-math.inf, math.inf)


class Convergence(Enum):
    FINITE = auto()
    # The order is the index, and only a logarithmic factor makes the integral finite.
    SLOW = auto()
    INFINITE = auto()
    # The order is the index, and the logarithmic factors are not known.
    UNDECIDED = auto()
    # The tail of a typed formula could not be derived.
    UNKNOWN = auto()


def convergence(tail: Growth, order: float) -> Convergence:
    """Whether E[T^order] is finite, for a positive order. `tail` is the growth of 1/P(T > t)."""
    if not tail.is_known:
        return Convergence.UNKNOWN
    side = compare_powers((tail.index,), (order,))
    if side:
        return Convergence.FINITE if side > 0 else Convergence.INFINITE
    if tail.level or math.isnan(tail.log_c):
        return Convergence.UNDECIDED
    # The integral of 1/(t log t log log t ...) is the last to diverge.
    factors = tail.powers[1:]
    finite = compare_powers(factors, (1.0,) * (len(factors) + 1)) > 0
    return Convergence.SLOW if finite else Convergence.INFINITE


# A place where an integrand grows without bound: its convergence, and its sign there.
Singularity = tuple[Convergence, float]


def singularities(curve: Curve, order: float, span: Pair = EVERYWHERE) -> list[Singularity]:
    """The places within `span` where X^order grows without bound."""
    lower, upper = max(curve.support[0], span[0]), min(curve.support[1], span[1])
    negative = -1.0 if order % 2 else 1.0
    if order < 0 and lower < 0 < upper:
        return [(Convergence.INFINITE, negative), (Convergence.INFINITE, 1.0)]
    signs = (negative if lower < 0 else 1.0, 1.0 if upper > 0 else negative)
    # Inside the support the density is positive, so probability is proportional to distance.
    return [
        (convergence(tail if end == limit else LINEAR, abs(order)), sign)
        for end, limit, tail, sign in zip(
            (lower, upper), curve.support, curve.tails, signs, strict=True
        )
        if (order > 0 and math.isinf(end)) or (order < 0 and end == 0)
    ]


@dataclass(frozen=True)
class Finiteness:
    """Whether an integral is finite. If not, `value` is its infinity, or None if it has both.

    It is `unknown`, and so neither finite nor of any value, if that rests on an unknown tail.
    """

    finite: bool
    value: float | None
    reach: float
    undecided: bool
    unknown: bool = False


def judge(found: Iterable[Singularity]) -> Finiteness:
    signs, reach, undecided = set(), math.inf, False
    unknown_signs = set()
    for kind, sign in found:
        if kind is Convergence.SLOW:
            reach = SLOW_REACH
        elif kind is Convergence.UNKNOWN:
            unknown_signs.add(sign)
        elif kind is not Convergence.FINITE:
            signs.add(sign)
            undecided |= kind is Convergence.UNDECIDED
    if unknown_signs - signs:
        return Finiteness(False, None, reach, undecided=False, unknown=True)
    value = max(signs) * math.inf if len(signs) == 1 else None
    return Finiteness(not signs, value, reach, undecided)


def mean_finiteness(curve: Curve, age: float | None = None) -> Finiteness:
    """Of the mean life, or of the mean life that is left at `age`."""
    return judge(singularities(curve, 1.0, EVERYWHERE if age is None else (age, math.inf)))
