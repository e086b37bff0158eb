"""One distribution's functions on flat arrays, right at and beyond the ends of its support.

Callers validate the points and silence floating-point warnings.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.axes import Times
from lifemath.distributions.chain import Chain
from lifemath.distributions.growth import Ends, Growth
from lifemath.logspace import exp

# A value at the lower end of the support, and one at the upper.
Pair = tuple[float, float]


class Curve:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.law = chain.law
        lower, upper = chain.axis.support
        self.support: Pair = (float(lower), math.inf if chain.defective else float(upper))

    @cached_property
    def ever_fails(self) -> float:
        """F at infinity."""
        with np.errstate(all="ignore"):
            return float(self.law.cdf(self.chain.last_variate())[0])

    @cached_property
    def tails(self) -> Ends:
        with np.errstate(all="ignore"):
            return self.chain.tails()

    @cached_property
    def density_limits(self) -> Pair:
        return (
            _density_limit(self.tails[0], self.support[0]),
            _density_limit(self.tails[1], self.support[1]),
        )

    @cached_property
    def hazard_limits(self) -> Pair:
        return self.density_limits[0], _rate_limit(self.tails[1], self.support[1])

    @cached_property
    def reversed_hazard_limits(self) -> Pair:
        return _rate_limit(self.tails[0], self.support[0]), self.density_limits[1]

    def variate(self, x: Array) -> Array:
        return self.chain.variate(Times(self._clipped(x)))[0]

    def _clipped(self, x: Array) -> Array:
        lower, upper = self.support
        inside: Array = np.maximum(x, lower) if upper == math.inf else x.clip(lower, upper)
        # Adding 0 turns -0 into 0, whose reciprocal has the right sign.
        inside += 0.0
        return inside

    def cdf(self, x: Array) -> Array:
        return self.law.cdf(self.variate(x))

    def sf(self, x: Array) -> Array:
        return self.law.sf(self.variate(x))

    def logcdf(self, x: Array) -> Array:
        return self.law.logcdf(self.variate(x))

    def logsf(self, x: Array) -> Array:
        return self.law.logsf(self.variate(x))

    def cumulative_hazard(self, x: Array) -> Array:
        return -self.logsf(x)

    def logpdf(self, x: Array) -> Array:
        return self._log_rate(x, self.law.logpdf, lambda: self.density_limits, (0.0, 0.0))

    def log_hazard(self, x: Array) -> Array:
        return self._log_rate(x, self.law.log_hazard, lambda: self.hazard_limits, (0.0, math.inf))

    def log_reversed_hazard(self, x: Array) -> Array:
        return self._log_rate(
            x, self.law.log_reversed_hazard, lambda: self.reversed_hazard_limits, (math.inf, 0.0)
        )

    def pdf(self, x: Array) -> Array:
        return exp(self.logpdf(x))

    def hazard(self, x: Array) -> Array:
        return exp(self.log_hazard(x))

    def reversed_hazard(self, x: Array) -> Array:
        return exp(self.log_reversed_hazard(x))

    def quantile(self, p: Array) -> Array:
        return self.chain.time_at(self.law.quantile(p))

    def isf(self, p: Array) -> Array:
        return self.chain.time_at(self.law.isf(p))

    def quantile_density(self, p: Array) -> Array:
        return np.exp(-self._at_quantile(p, self.law.logpdf, self.logpdf))

    def hazard_quantile(self, p: Array) -> Array:
        return np.exp(self._at_quantile(p, self.law.log_hazard, self.log_hazard))

    def _at_quantile(
        self, p: Array, standard: Callable[[Array], Array], at_time: Callable[[Array], Array]
    ) -> Array:
        """A log rate at Q(p), from the exact variate: Q(p) itself may round, or overflow."""
        z = self.law.quantile(p)
        result = standard(z) + self.chain.log_slope_at(z)
        lost = ~np.isfinite(result)
        if lost.any():
            result[lost] = at_time(self.chain.time_at(z[lost]))
        return result

    def _log_rate(
        self,
        x: Array,
        standard: Callable[[Array], Array],
        limits: Callable[[], Pair],
        outside: Pair,
    ) -> Array:
        """The log of a density or hazard, given the same function of the standard law."""
        lower, upper = self.support
        interior = x.min(initial=math.inf) > lower and x.max(initial=-math.inf) < upper
        inside = x if interior else self._clipped(x)
        z, log_slope = self.chain.variate(Times(inside))
        result = standard(z) + log_slope()
        if (near := self.chain.axis.inward(inside)) is not inside and (at := near != inside).any():
            beside, slope = self.chain.variate(Times(near[at]))
            change = self.law.logpdf(beside) - self.law.logpdf(z[at])
            result[at] = standard(z[at]) + slope() + change
        if not (interior and np.isfinite(result).all()):
            # NaN means that the variate overflowed, so deep in a tail that the limit holds.
            lost = np.isnan(result)
            if lost.any():
                lost &= ~np.isnan(self.law.cdf(np.zeros(1)))  # unless the law has no value at all
            at_lower, at_upper = np.log(limits())
            late = (z > 0) | (z >= self.chain.last_variate())
            result[(inside == lower) | (lost & ~late)] = at_lower
            result[(inside == upper) | (lost & late)] = at_upper
            result[x < lower], result[x > upper] = np.log(outside)
        return result


def _density_limit(tail: Growth, end: float) -> float:
    if math.isinf(end):
        return 0.0
    ratio = tail.over(0)
    return 1.0 / ratio if ratio else math.inf


def _rate_limit(tail: Growth, end: float) -> float:
    """The limit of the density over the probability that is left beyond the point."""
    return tail.rate if math.isinf(end) else math.inf
