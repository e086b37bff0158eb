"""A distribution's variable as a function of its log odds: what integrands are made of."""

import math

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.curve import Curve

# The log of a size, and a sign.
Signed = tuple[Array, Array]


class Variable:
    """X in the unit exp(`log_unit`). Leaving the scale out keeps the digits of a narrow spread."""

    def __init__(self, curve: Curve) -> None:
        self._chain = curve.chain
        self._from_zero = curve.support[0] == 0
        self.log_unit = float(curve.chain.axis.log_unit) if self._from_zero else 0.0

    def at(self, odds: Array) -> tuple[Signed, Signed]:
        """X, and X minus its median."""
        axis = self._chain.axis
        v = self._chain.unwind(self._chain.law.from_odds(np.concatenate((odds, (0.0,)))))
        if self._from_zero:
            logs = axis.log_in_units(v)
            log_x, log_median = logs[:-1], logs[-1]
            excess = log_x - log_median
            log_gap = np.maximum(log_x, log_median) + np.log(-np.expm1(-np.abs(excess)))
            return (log_x, np.ones_like(log_x)), (log_gap, np.sign(excess))
        times = axis.inverse(v)
        x, gap = times[:-1], times[:-1] - times[-1]
        log_x, log_gap = np.log(np.abs(x)), np.log(np.abs(gap))
        huge = np.isinf(x)
        if huge.any():
            log_x[huge] = log_gap[huge] = axis.log_inverse(v[:-1])[huge]
        return (log_x, np.sign(x)), (log_gap, np.sign(gap))


def subtract(values: Signed, log_size: float, sign: float) -> Signed:
    """`values` minus one number."""
    if log_size == -math.inf:
        return values
    top = np.maximum(values[0], log_size)
    difference = values[1] * np.exp(values[0] - top) - sign * np.exp(log_size - top)
    return top + np.log(np.abs(difference)), np.sign(difference)
