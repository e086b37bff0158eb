"""A distribution as a chain: an axis, links, and the standard law of the last variate.

Parameters may be arrays that broadcast against the points, which is how one call evaluates many
starts or replicates. Nothing here validates, or knows the ends of the support: see `curve`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.axes import Axis, Times
from lifemath.distributions.growth import BOUNDED, Ends
from lifemath.distributions.laws import CLOGLOG, LOGLOG, ODDS, Law, Scale, no_slope
from lifemath.distributions.links import Convert, Link, Multiply, Shift
from lifemath.logspace import Mapped

# A variate beyond this is not exponentiated: see `_follow`.
_CAP = 300.0

Step = tuple[Callable[[Array], Mapped], int | None]


@dataclass(frozen=True, eq=False)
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
        if self.law.steep and scale.steep:
            # In two links, so that `_follow` sees the log odds between them.
            return self.on(ODDS).on(scale)
        return Chain(self.axis, scale, (*self.links, Convert(self.law, scale)), self.defective)

    def read_as(self, law: Law) -> "Chain":
        """The distribution in which the same variate follows `law`."""
        return Chain(self.axis, law, self.links, self.defective)

    def shift(self, by: Real) -> "Chain":
        return self.then(Shift(by))

    def multiply(self, by: Real) -> "Chain":
        return self.then(Multiply(by))

    def cdf_power(self, exponent: Real) -> "Chain":
        return self.on(LOGLOG).shift(-np.log(exponent))

    def sf_power(self, exponent: Real) -> "Chain":
        return self.on(CLOGLOG).shift(np.log(exponent))

    def variate(self, times: Times) -> Mapped:
        """z at `times`, and the log of dz/dx."""
        v, first = self.axis.forward(times)
        z, slopes = self._wind(v)
        return z, lambda: sum((log_slope() for log_slope in slopes), first())

    def log_slope_at(self, z: Array) -> Real:
        """The log of dz/dx at z, where the time itself may round to an end, or overflow."""
        v = self.unwind(z)
        return sum((log_slope() for log_slope in self._wind(v)[1]), self.axis.log_slope_at(v))

    def time_at(self, z: Array) -> Array:
        return self._unless_never(z, self.axis.inverse(self.unwind(z)))

    def log_time_at(self, z: Array) -> Array:
        return self._unless_never(z, self.axis.log_inverse(self.unwind(z)))

    def last_variate(self) -> Array:
        """z at the end of time: finite where some units never fail."""
        return self._wind(np.array([np.inf]))[0]

    def _unless_never(self, z: Array, time: Array) -> Array:
        return np.where(z > self.last_variate(), np.inf, time) if self.defective else time

    def _wind(self, v: Array) -> tuple[Array, list[Callable[[], Real]]]:
        return _follow(((link.forward, link.stretch) for link in self.links), v)

    def unwind(self, z: Array) -> Array:
        """The axis's variate at z."""
        return _follow(map(_backward, reversed(self.links)), z)[0]

    def tails(self) -> Ends:
        """The growth of 1/F at the lower end and of 1/S at the upper. Scalar parameters only."""
        variate = self.axis.growth()
        for link in self.links:
            variate = link.growth(variate)
        lower, upper = self.law.tails(variate)
        return lower, BOUNDED if self.defective else upper


def _backward(link: Link) -> Step:
    return lambda y: (link.inverse(y), no_slope), link.stretch and -link.stretch


def _follow(steps: Iterable[Step], v: Array) -> tuple[Array, list[Callable[[], Real]]]:
    """Take the steps in turn, and collect their slopes.

    One step may exponentiate the variate beyond the range of floats, and a later one take the log
    again. Only linear steps lie between, so the part above a cap is carried past them.
    """
    slopes: list[Callable[[], Real]] = []
    excess: Array | None = None
    for step, stretch in steps:
        if excess is not None and stretch not in (0, -1):
            v, excess = _restore(v, excess, slopes), None
        if stretch == 1 and (v > _CAP).any():
            v, excess = np.minimum(v, _CAP), np.maximum(v - _CAP, 0.0)
        v, log_slope = step(v)
        if log_slope is not no_slope:
            slopes.append(log_slope)
        if excess is not None and stretch == -1:
            v, excess = v + excess, None
    return v if excess is None else _restore(v, excess, slopes), slopes


def _restore(v: Array, excess: Array, slopes: list[Callable[[], Real]]) -> Array:
    slopes.append(lambda: excess)
    return v * np.exp(excess)
