"""Exact derivatives along a chain, with respect to the variate of its axis."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.baselines.normal import NORMAL_LAW
from lifemath.distributions.chain import Chain
from lifemath.distributions.laws import CLOGLOG, LOGLOG, ODDS, Law
from lifemath.distributions.links import Convert, Link, Shift
from lifemath.logspace import exp, log1p

# A function's value, and its first two derivatives.
Jet = tuple[Array, Array, Real]


def _smallest_extreme(z: Array) -> Jet:
    hazard = exp(z)
    return z - hazard, 1.0 - hazard, -hazard


def _largest_extreme(z: Array) -> Jet:
    bend = -exp(-z)
    return bend - z, -1.0 - bend, bend


def _logistic(z: Array) -> Jet:
    size = np.abs(z)
    tail = exp(-size)
    score = np.copysign((1.0 - tail) / (1.0 + tail), -z)
    return -size - 2.0 * log1p(tail), score, 0.5 * score * score - 0.5


_LOG_DENSITIES: dict[Law, Callable[[Array], Jet]] = {
    CLOGLOG: _smallest_extreme,
    LOGLOG: _largest_extreme,
    ODDS: _logistic,
    NORMAL_LAW: lambda z: (NORMAL_LAW.logpdf(z), -z, -1.0),
}


def _log_survival(law: Law, z: Array) -> Jet:
    log_sf = law.logsf(z)
    if law is CLOGLOG:
        return log_sf, log_sf, log_sf
    log_density, score, _ = _LOG_DENSITIES[law](z)
    fall = -exp(log_density - log_sf)
    return log_sf, fall, fall * (score - fall)


def is_differentiable(chain: Chain) -> bool:
    return chain.law in _LOG_DENSITIES and all(
        isinstance(link, Shift) or (isinstance(link, Convert) and link.source in _LOG_DENSITIES)
        for link in chain.links
    )


class Path(NamedTuple):
    """The last variate z, its slope, and the log of that slope with its own two derivatives.

    `slope` is None while it is 1.
    """

    z: Array
    slope: Array | None = None
    log_slope: Real = 0.0
    bend: Real = 0.0
    twist: Real = 0.0

    def through(self, link: Link) -> "Path":
        y, find_log_slope = link.forward(self.z)
        if not isinstance(link, Convert):
            return self._replace(z=y)
        # The slope of a change of scale is the ratio of the two densities.
        _, before, before_bend = _LOG_DENSITIES[link.source](self.z)
        _, after, after_bend = _LOG_DENSITIES[link.target](y)
        log_slope = find_log_slope()
        slope = exp(log_slope)
        bend = before - after * slope
        twist = before_bend - slope * (after_bend * slope + after * bend)
        if self.slope is None:
            return Path(y, slope, log_slope, bend, twist)
        return Path(
            y, slope * self.slope, *self._plus_log_slope((np.asarray(log_slope), bend, twist))
        )

    def log_density(self, law: Law) -> Jet:
        return self._plus_log_slope(_LOG_DENSITIES[law](self.z))

    def log_survival(self, law: Law) -> Jet:
        return self._carry(_log_survival(law, self.z))

    def log_hazard(self) -> Jet:
        """This and `cumulative_hazard` need z to be log H."""
        if self.slope is None:
            return self.z, np.ones_like(self.z), 0.0
        return self.z + self.log_slope, self.slope + self.bend, self.slope * self.bend + self.twist

    def cumulative_hazard(self) -> Jet:
        hazard = exp(self.z)
        if self.slope is None:
            return hazard, hazard, hazard
        rate = hazard * self.slope
        return hazard, rate, rate * (self.slope + self.bend)

    def _carry(self, jet: Jet) -> Jet:
        """From derivatives in z to derivatives in the first variate."""
        if self.slope is None:
            return jet
        value, first, second = jet
        return value, first * self.slope, self.slope * (second * self.slope + first * self.bend)

    def _plus_log_slope(self, jet: Jet) -> Jet:
        if self.slope is None:
            return jet
        value, first, second = self._carry(jet)
        return value + self.log_slope, first + self.bend, second + self.twist


def follow(chain: Chain, v: Array) -> Path:
    path = Path(v)
    for link in chain.links:
        path = path.through(link)
    return path
