"""The generalized transmuted generator."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.family import CAP_ROUNDING, Generator
from lifemath.distributions.generators.transmuted import LAMBDA
from lifemath.distributions.growth import Ends, Stretch
from lifemath.distributions.laws import LOGLOG
from lifemath.distributions.links import Link
from lifemath.distributions.parameters import positive
from lifemath.logspace import LOG_2, Mapped, compiled_map
from lifemath.roots import invert

_forward = compiled_map("generalized_transmuted")


@dataclass(frozen=True, eq=False)
class _Link(Link):
    """On -log(-log F). With s = -b log u, -log F is (a/b) s - log(1 + lambda (1 - exp(-s)))."""

    a: Real
    b: Real
    weight: Real

    stretch = Stretch.LINEAR

    @cached_property
    def _slack(self) -> Array:
        """a/b - lambda, and NaN where that is negative, since there is no distribution."""
        slack = self.a - self.weight * self.b
        return np.where(slack < -CAP_ROUNDING * self.a, np.nan, np.maximum(slack, 0.0) / self.b)

    def forward(self, v: Array) -> Mapped:
        return _forward(np.log(self.b) - v, self.a / self.b, self.weight, self._slack)

    def inverse(self, y: Array) -> Array:
        return invert(self.forward, y, y + np.log(self.a + 0.0 * self.b * self.weight))

    def growth(self, variate: Ends) -> Ends:
        a, b, weight, slack = float(self.a), float(self.b), float(self.weight), float(self._slack)
        tail = variate[0].exp()
        lower = tail ** (a + b) if weight == -1 else (tail**a).scaled(-math.log1p(weight))
        upper = variate[1].scaled(-math.log(b))
        if slack:
            return lower.log(), upper.scaled(-math.log(slack))
        return lower.log(), (upper**2.0).scaled(LOG_2 - math.log(weight * (1.0 + weight)))


GENERALIZED_TRANSMUTED = Generator(
    name="generalized_transmuted",
    title="Generalized transmuted",
    formula="F = u^a (1 + lambda - lambda u^b)",
    source="The transmuted generator, with free powers of the cdf",
    parameters=(*positive("a", "b"), replace(LAMBDA, cap=("a", "b"))),
    build=lambda base, a, b, weight: base.on(LOGLOG).then(_Link(a, b, weight)),
)
