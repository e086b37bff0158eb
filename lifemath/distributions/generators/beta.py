"""Generators under which the cdf beneath, or a power of it, is a beta variable."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Mask, Real, gather
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Generator
from lifemath.distributions.growth import Ends, Stretch
from lifemath.distributions.laws import ODDS, Law
from lifemath.distributions.parameters import positive
from lifemath.logspace import Mapped, expit
from lifemath.special.beta import IncompleteBeta
from lifemath.special.inversion import refine


@dataclass(frozen=True, eq=False)
class BetaLaw(Law):
    """The law of the log odds of a beta variable."""

    a: Real
    b: Real

    stretch = Stretch.LINEAR

    @cached_property
    def _function(self) -> IncompleteBeta:
        # Adding a NumPy zero turns Python's numbers, whose division can raise, into NumPy's.
        return IncompleteBeta(self.a + np.float64(0), self.b + np.float64(0))

    def at(self, mask: Mask) -> "BetaLaw":
        if not (np.ndim(self.a) or np.ndim(self.b)):
            return self
        return BetaLaw(gather(self.a, mask), gather(self.b, mask))

    def odds(self, z: Array) -> Mapped:
        return self._function.odds(z)

    def logpdf(self, z: Array) -> Array:
        return self._function.log_density(z)

    def score(self, z: Array) -> Array:
        return self.a * expit(-z) - self.b * expit(z)

    def from_odds(self, odds: Array) -> Array:
        return refine(self, odds, self._function.rough_quantile(odds))

    def tails(self, variate: Ends) -> Ends:
        a, b, below, above = map(float, (self.a, self.b, *self._function.power_scales))
        return (variate[0] ** a).scaled(below), (variate[1] ** b).scaled(above)


def _beta(base: Chain, a: Real, b: Real) -> Chain:
    return base.on(ODDS).read_as(BetaLaw(a, b))


def _mcdonald(base: Chain, a: Real, b: Real, c: Real) -> Chain:
    ratio = np.divide(a, c)
    # A ratio beyond the floats would pass for a law with all its mass at one end.
    return _beta(base.cdf_power(c), np.where((ratio > 0) & (ratio < np.inf), ratio, np.nan)[()], b)


BETA = Generator(
    name="beta",
    title="Beta",
    formula="F = I(u; a, b), the regularised incomplete beta function",
    source="Eugene, Lee and Famoye (2002), Beta-Normal Distribution and Its Applications",
    parameters=positive("a", "b"),
    build=_beta,
)

MCDONALD = Generator(
    name="mcdonald",
    title="McDonald",
    formula="F = I(u^c; a/c, b), the regularised incomplete beta function",
    source=(
        "Alexander, Cordeiro, Ortega and Sarabia (2012), Generalized Beta-Generated Distributions"
    ),
    parameters=positive("a", "b", "c"),
    build=_mcdonald,
)
