"""Expectations over a part of a distribution, however small its probability."""

import math

import numpy as np
from numpy.polynomial import legendre

from lifemath.arrays import Array
from lifemath.distributions.axes import LinearAxis
from lifemath.distributions.curve import Curve
from lifemath.distributions.landmarks import parts_of
from lifemath.error_bounds import ROUNDING, Estimate
from lifemath.logspace import log1mexp, logaddexp, softplus
from lifemath.measures.signed import Function, Signed, add, choose, subtract
from lifemath.measures.variable import Variable
from lifemath.quadrature import expect

# Beyond these log odds, the hazard is constant over all that is left of a tail.
_FROZEN = 1e20
# Where X changes by less than this share, a difference of two values would lose digits.
_CLOSE = 0.03
_MISPLACED, _LEAST_ROOM = 1e-12, 1e-6
_ROOTS, _WEIGHTS = legendre.leggauss(4)


class Part:
    """The distribution conditioned to lie between the log odds `start` and `end`.

    Its integrands take `inner` log odds, those within the part, which are standard logistic.
    """

    def __init__(self, variable: Variable, start: float = -math.inf, end: float = math.inf) -> None:
        self.variable = variable
        self._whole = start == -math.inf and end == math.inf
        self._log_before, self._log_after = -_softplus(-start), -_softplus(end)
        self.log_mass = -_softplus(start) - _softplus(-end)
        if math.isfinite(end - start):
            self.log_mass += float(log1mexp(max(end - start, 0.0)))

    def odds(self, inner: Array) -> Array:
        """Convert log odds within the part to log odds of the whole distribution."""
        if self._whole:
            return inner
        before = logaddexp(self._log_before, self.log_mass - softplus(-inner))
        return before - logaddexp(self._log_after, self.log_mass - softplus(inner))

    def variate(self, inner: Array) -> Array:
        return self.variable.at(self.odds(inner))

    def average(self, function: Function, reach: float = math.inf) -> Estimate:
        """The weighted mean over the part, of a function of the part's own log odds."""

        def integrand(inner: Array) -> Signed:
            log_size, sign = function(inner)
            if self.variable.weighted:
                log_size = log_size + self.variable.log_weight(self.odds(inner))
            return log_size[None], sign[None]

        return expect(integrand, reach)[0]

    def total(self, function: Function, reach: float = math.inf) -> Estimate:
        """The part's share of the expectation."""
        if self.log_mass == -math.inf:
            return Estimate(0.0)
        return self.average(function, reach).scaled(self.log_mass)


class Tail(Part):
    """The distribution above a time if `side` is 1, or below it if -1."""

    def __init__(self, curve: Curve, time: float, side: float) -> None:
        variable = Variable(curve)
        if variable.weighted and side < 0 and variable.odds_at(time) <= 0:
            variable = Variable(curve, early=True)
        self._cut = variable.odds_at(time)
        super().__init__(variable, *sorted((self._cut, side * math.inf)))
        self._curve, self._time, self._side = curve, time, side
        self.empty = side * time >= side * variable.extent[side > 0]
        self._frozen = side * self._cut > _FROZEN
        self._origin = variable.at(np.array([self._cut])) if abs(self._cut) <= _FROZEN else None
        self._is_composite = bool(parts_of(variable.axis))
        if self._is_composite and not self.misplacement() < _MISPLACED:
            # Where no part has much density, the log odds do not tell times apart.
            self._origin = None

    @property
    def is_lost(self) -> bool:
        """Whether the log odds cannot tell the few yet to fail from those that never do."""
        return self._side > 0 and self.variable.ceiling - self._cut < _LEAST_ROOM

    def conditional(self, function: Function, reach: float = math.inf) -> Estimate:
        """The expectation given that X lies in this tail."""
        if not self.variable.weighted:
            return self.average(function, reach)
        log_share = self._curve.logsf if self._side > 0 else self._curve.logcdf
        return self.total(function, reach).scaled(-float(log_share(np.array([self._time]))[0]))

    def x(self, inner: Array) -> Signed:
        variable = self.variable
        if self._frozen or (variable.location and self._side * self._time >= 0):
            size, sign = self.distance(inner)
            return add((size, self._side * sign), variable.in_units(self._time))
        size, sign = variable.x(self.variate(inner))
        if variable.ceiling < math.inf and self._side < 0:
            return choose(size == math.inf, variable.in_units(self._time), (size, sign))
        return size, sign

    def distance(self, inner: Array) -> Signed:
        """|X - time|."""
        variable = self.variable
        # The step in log odds from the cut, without taking a difference.
        outward = self._side * inner + _softplus(-self._side * self._cut)
        step = softplus(outward)
        log_step = np.where(outward < -40.0, outward, np.log(step))
        if self._frozen:
            size = log_step + variable.log_spacing_at(self._time)
        elif self._origin is None:
            size, sign = variable.beyond(self._time, self.variate(inner))
            if self._is_composite:
                size = np.where(sign == -self._side, -np.inf, size)
        else:
            size = variable.gap(self.variate(inner), self._origin)[0]
            close = np.flatnonzero(step < _CLOSE * max(1.0, abs(self._cut)))
            if close.size:
                size[close] = self._along_the_slope(step[close], log_step[close], size[close])
        return size, np.ones_like(size)

    def _along_the_slope(self, step: Array, log_step: Array, plain: Array) -> Array:
        """Short distances as integrals of the slope, wherever that is nearly constant."""
        nodes = self._cut + self._side * step * (0.5 + 0.5 * _ROOTS[:, None])
        logs = self.variable.log_spacing(nodes.ravel()).reshape(nodes.shape)
        mean = logs[0] + np.log(0.5 * _WEIGHTS @ np.exp(logs - logs[0]))
        found = log_step + mean
        # A bend between the nodes shows as a disagreement that rounding cannot explain.
        rounding = 1e3 * ROUNDING * np.exp(self._log_scatter() - found)
        trusted = (np.ptp(logs, axis=0) < 4 * _CLOSE) & ~(
            np.abs(np.expm1(plain - found)) > rounding
        )
        return np.where(trusted, found, plain)

    def _log_scatter(self) -> float:
        """The log of the size whose rounding blurs X at the cut."""
        assert self._origin is not None
        log_y = float(self.variable.y(self._origin)[0][0])
        spacing = float(self.variable.log_spacing(np.array([self._cut]))[0])
        own = log_y + math.log1p(abs(log_y)) if math.isfinite(log_y) else -math.inf
        return max(own, spacing + math.log1p(abs(self._cut))) + 3.0

    def misplacement(self) -> float:
        """The relative error in the cut's time that comes of locating it by its log odds."""
        variable = self.variable
        if self._origin is None or isinstance(variable.axis, LinearAxis):
            return 0.0
        asked = variable.in_units(self._time - variable.location)
        size = asked[0]
        if variable.axis.support[0] < 0 and not self._is_composite:
            # 0 is then an ordinary time, near which only the spread gives a measure of error.
            size = np.fmax(size, variable.log_spacing(np.array([self._cut])))
        return float(np.exp(subtract(variable.y(self._origin), asked)[0] - size)[0])


def _softplus(value: float) -> float:
    return max(value, 0.0) + math.log1p(math.exp(-abs(value)))
