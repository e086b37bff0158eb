"""A distribution as a chain: an axis, links, and the standard law of the last variate.

Parameters may be arrays that broadcast against the points, which is how one call evaluates many
starts or replicates. Nothing here validates, or knows the ends of the support: see `curve`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.axes import Axis, Times
from lifemath.distributions.growth import Ends
from lifemath.distributions.laws import CLOGLOG, LOGLOG, Law, Scale, no_slope
from lifemath.distributions.links import Convert, Link, Multiply, Shift
from lifemath.logspace import Mapped


@dataclass(frozen=True, eq=False)
class Chain:
    axis: Axis
    law: Law
    links: tuple[Link, ...] = ()

    def then(self, link: Link) -> "Chain":
        return Chain(self.axis, self.law, (*self.links, link))

    def on(self, scale: Scale) -> "Chain":
        """The same distribution, with its variate on `scale`."""
        if self.law is scale:
            return self
        return Chain(self.axis, scale, (*self.links, Convert(self.law, scale)))

    def read_as(self, law: Law) -> "Chain":
        """The distribution in which the same variate follows `law`."""
        return Chain(self.axis, law, self.links)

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
        z, first = self.axis.forward(times)
        slopes: list[Callable[[], Real]] = []
        for link in self.links:
            z, log_slope = link.forward(z)
            if log_slope is not no_slope:
                slopes.append(log_slope)
        return z, lambda: sum((log_slope() for log_slope in slopes), first())

    def time_at(self, z: Array) -> Array:
        return self.axis.inverse(self.unwind(z))

    def log_time_at(self, z: Array) -> Array:
        return self.axis.log_inverse(self.unwind(z))

    def unwind(self, z: Array) -> Array:
        """The variate of the axis at z."""
        for link in reversed(self.links):
            z = link.inverse(z)
        return z

    def tails(self) -> Ends:
        """The growth of 1/F at the lower end and of 1/S at the upper. Scalar parameters only."""
        variate = self.axis.growth()
        for link in self.links:
            variate = link.growth(variate)
        return self.law.tails(variate)
