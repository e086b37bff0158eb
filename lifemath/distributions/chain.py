"""A distribution as a chain: an axis, links, and the standard law of the last variate.

Parameters may be arrays that broadcast against the points, which is how one call evaluates many
starts or replicates. Nothing here validates, or knows the ends of the support: see `curve`.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.axes import Axis, Times
from lifemath.distributions.growth import BOUNDED, Ends, Stretch
from lifemath.distributions.laws import CLOGLOG, LOGLOG, ODDS, Law, Scale, no_slope
from lifemath.distributions.links import Link, Multiply, Shift, conversion
from lifemath.logspace import Mapped

# A variate beyond this is not exponentiated: see `_follow`.
_CAP = 300.0
_ROOT_CAP = math.exp(0.5 * _CAP)

# Local names, since looking up a member costs as much as a short step.
_LINEAR, _EXP, _LOG = Stretch.LINEAR, Stretch.EXP, Stretch.LOG
_SQUARE, _ROOT = Stretch.SQUARE, Stretch.ROOT
_INVERSE = {_EXP: _LOG, _LOG: _EXP, _SQUARE: _ROOT, _ROOT: _SQUARE}
_FROM_ODDS: dict[Law, Link] = {scale: conversion(ODDS, scale) for scale in (CLOGLOG, LOGLOG)}

# A map, how it stretches its far tail, and where that begins.
Step = tuple[Callable[[Array], Mapped], Stretch, Callable[[float], Real]]


# Never changed once built. Freezing would double the cost of building one.
@dataclass(eq=False, slots=True)
class Chain:
    """`defective` says that some units may never fail."""

    axis: Axis
    law: Law
    links: tuple[Link, ...] = ()
    defective: bool = False

    def then(self, link: Link) -> "Chain":
        return Chain(self.axis, self.law, (*self.links, link), self.defective)

    def on(self, scale: Scale) -> "Chain":
        """The same distribution, with its variate on `scale`."""
        if self.law is scale:
            return self
        if self.links and self.links[-1] is _FROM_ODDS.get(self.law):
            # Nothing was done on this scale, so go straight from the odds.
            return Chain(self.axis, ODDS, self.links[:-1], self.defective).on(scale)
        if scale is CLOGLOG and self.law.stretch is not _LINEAR:
            # In two links, so that `_follow` sees the log odds between them.
            return self.on(ODDS).on(scale)
        return Chain(self.axis, scale, (*self.links, conversion(self.law, scale)), self.defective)

    def read_as(self, law: Law) -> "Chain":
        """The distribution in which the same variate follows `law`."""
        return Chain(self.axis, law, self.links, self.defective)

    def shift(self, by: Real) -> "Chain":
        return self.then(Shift(by))

    def multiply(self, by: Real) -> "Chain":
        return self.then(Multiply(by))

    def cdf_power(self, exponent: Real) -> "Chain":
        return self.on(LOGLOG).then(Shift(-np.log(exponent), exponent))

    def sf_power(self, exponent: Real) -> "Chain":
        if type(exponent) is float and exponent == 1:  # a constant of the model
            return self.on(CLOGLOG)
        return self.on(CLOGLOG).then(Shift(np.log(exponent), exponent))

    def variate(self, times: Times) -> Mapped:
        """z at `times`, and the log of dz/dx."""
        v, first = self.axis.forward(times)
        if not self.links:
            return v, first
        z, slopes = self.wind(v)
        return z, lambda: sum((log_slope() for log_slope in slopes), first())

    def log_slope_at(self, z: Array) -> Real:
        """The log of dz/dx at z, where the time itself may round to an end, or overflow."""
        v = self.unwind(z)
        return sum((log_slope() for log_slope in self.wind(v)[1]), self.axis.log_slope_at(v))

    def time_at(self, z: Array) -> Array:
        return self._unless_never(z, self.axis.inverse(self.unwind(z)))

    def log_time_at(self, z: Array) -> Array:
        return self._unless_never(z, self.axis.log_inverse(self.unwind(z)))

    def last_variate(self) -> Array:
        """z at the end of time: finite where some units never fail."""
        return self.wind(self.axis.last)[0]

    def _unless_never(self, z: Array, time: Array) -> Array:
        return np.where(z > self.last_variate(), np.inf, time) if self.defective else time

    def wind(self, v: Array) -> tuple[Array, list[Callable[[], Real]]]:
        """Apply the links to the axis's variate v. Gives z, and the log of each link's slope."""
        return _follow([(link.forward, link.stretch, link.far_tail) for link in self.links], v)

    def unwind(self, z: Array) -> Array:
        """Undo the links: the axis's variate at z."""
        return _follow(map(_backward, reversed(self.links)), z)[0]

    def tails(self) -> Ends:
        """The growth of 1/F at the lower end and of 1/S at the upper. Scalar parameters only."""
        variate = self.axis.growth()
        for link in self.links:
            variate = link.growth(variate)
        lower, upper = self.law.tails(variate)
        return lower, BOUNDED if self.defective else upper


def _backward(link: Link) -> Step:
    stretch = link.stretch
    return lambda y: (link.inverse(y), no_slope), _INVERSE.get(stretch, stretch), float


def _follow(steps: Iterable[Step], v: Array) -> tuple[Array, list[Callable[[], Real]]]:
    """Take the steps in turn, and collect their slopes.

    One step may exponentiate or square the variate beyond the range of floats, and a later one
    take the log or the root. The factor above a cap is carried, as a log, past the linear steps
    that lie between.
    """
    slopes: list[Callable[[], Real]] = []
    excess: Array | None = None
    for step, stretch, far_tail in steps:
        if excess is not None and stretch not in (_LINEAR, _LOG, _ROOT):
            v, excess = _restore(v, excess, slopes), None
        if stretch is _EXP and np.count_nonzero(v > _CAP):
            cap = np.maximum(far_tail(_CAP), _CAP)
            v, excess = np.minimum(v, cap), np.maximum(v - cap, 0.0)
        elif stretch is _SQUARE and (v > _ROOT_CAP).any():
            half = np.log(np.maximum(v / _ROOT_CAP, 1.0))
            v, excess = np.minimum(v, _ROOT_CAP), 2.0 * half
            slopes.append(partial(np.negative, half))
        v, log_slope = step(v)
        if log_slope is not no_slope:
            slopes.append(log_slope)
        if excess is not None and stretch is _LOG:
            v, excess = v + excess, None
        elif excess is not None and stretch is _ROOT:
            v, excess = _restore(v, 0.5 * excess, slopes), None
    return v if excess is None else _restore(v, excess, slopes), slopes


def _restore(v: Array, excess: Array, slopes: list[Callable[[], Real]]) -> Array:
    slopes.append(lambda: excess)
    return v * np.exp(excess)
