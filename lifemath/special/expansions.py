"""The tail of a beta variable over its density. A gamma variable is the limit b -> infinity.

The variate is the log odds, or the log of the gamma variable. Its `drop` is how far the log
density lies below its peak, and `size` is the curvature there: ab / (a + b), or a for the gamma.
"""

import math
from functools import cache

import numpy as np
from scipy import special

from lifemath.arrays import Array, Real
from lifemath.special.stirling import polynomial

# From this size on, the uniform expansion covers every drop up to half the size.
LARGE = 100.0
# Beyond this drop, and half the size, the continued fraction has converged.
FAR = 0.5 * LARGE
# Where the argument times the parameters is below exp of this, a tail is a pure power.
LOG_NEGLIGIBLE = -40.0
# Above this, one minus a probability has lost too many digits.
NEARLY_ONE = 0.98

_FRACTION_DEPTH = 9
_ETA_TERMS = 26
_SIZE_TERMS = 7


def mills_ratio(s: Array) -> Array:
    """The normal tail above s over the density at s."""
    result: Array = math.sqrt(0.5 * math.pi) * special.erfcx(math.sqrt(0.5) * s)
    return result


def lower_fraction(inverse_a: Real, bx: Real, x: Real, gap: Array) -> Array:
    """The log of I(x; a, b) over the density, far below the mean. `gap` is a - (a + b) x.

    This is the continued fraction of DiDonato and Morris (1992), arranged so that either a or b
    may be infinite.
    """
    r = inverse_a
    m = np.arange(1.0, _FRACTION_DEPTH + 1).reshape(-1, *(1,) * gap.ndim)
    before = 1.0 + (2.0 * m - 1.0) * r
    shared = m * (bx - m * x) / before
    previous = 1.0 + (m - 1.0) * r
    above = previous / before * (x * previous + bx * r) * shared
    below = m + shared * r + (1.0 + m * r) / (before + 2.0 * r) * (gap + 1.0 + m * (2.0 - x))
    rest = above[-1] / below[-1]
    for level in range(_FRACTION_DEPTH - 2, -1, -1):
        rest = above[level] / (below[level] + rest)
    result: Array = -np.log((gap + 1.0) / (1.0 + r) + rest)
    return result


def uniform_ratio(side: Array, drop: Array, spread: Real, skew: Real | None, error: Real) -> Array:
    """The log of the tail on `side` over the density, in units of `spread` = size^(-1/2).

    This is Temme's expansion in eta = +-sqrt(2 drop / size). `skew` is (b - a) / (b + a), or None
    for the gamma, and `error` is how far the log of the peak lies below Stirling's value for it.
    """
    score = np.sqrt(2.0 * drop)
    table = _uniform_table()
    size_powers = _powers(spread * spread, _SIZE_TERMS)
    if skew is None:
        coefficients = size_powers @ table.sum(axis=2)
    else:
        by_skew = np.tensordot(_powers(skew, table.shape[2]), table, (-1, 2))
        coefficients = np.einsum("...k,...km->...m", size_powers, by_skew)
    signed = side * spread
    series = polynomial(np.moveaxis(coefficients, -1, 0), signed * score)
    result: Array = np.log(np.exp(error) * mills_ratio(score) + signed * series)
    return result


def _powers(x: Real, count: int) -> Array:
    return np.vander(np.ravel(x), count, increasing=True).reshape(*np.shape(x), count)


@cache
def _uniform_table() -> Array:
    """The coefficients of the expansion, by powers of 1 / size, of eta and of the skew d.

    The slope y of drop / size obeys y dy/deta = eta (1 + d y - (1 - d^2) y^2 / 4). The density of
    eta is a normal one times eta / y, and integrating that by parts again and again gives the rest.
    """
    count = _ETA_TERMS + 2 * _SIZE_TERMS

    def product(first: Array, second: Array) -> Array:
        """The sum of the products of two lists of polynomials in d, one of them reversed."""
        pairs = (np.convolve(p, q)[:count] for p, q in zip(first, second[::-1], strict=True))
        return sum(pairs, np.zeros(count))

    # Row n holds the terms in eta^n of y / eta, and of its reciprocal.
    y, reciprocal = np.zeros((2, count, count))
    y[0, 0] = reciprocal[0, 0] = 1.0
    for n in range(1, count):
        square = product(y[: n - 1], y[: n - 1])
        right = np.roll(y[n - 1], 1) + 0.25 * (np.roll(square, 2) - square)
        y[n] = right / (n + 2) - 0.5 * product(y[1:n], y[1:n])
        reciprocal[n] = -product(y[1 : n + 1], reciprocal[:n])
    rows = [reciprocal[1:]]
    for _ in range(_SIZE_TERMS - 1):
        rows.append((np.arange(len(rows[-1]))[:, None] * rows[-1])[2:])
    return np.array([row[:_ETA_TERMS] for row in rows])
