"""The gamma, and the generalized gamma in Prentice's form, which passes through the lognormal."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from lifemath.arrays import Array, Mask, Real, gather
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.baselines.normal import NORMAL_LAW
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.growth import Ends, Stretch
from lifemath.distributions.laws import Law
from lifemath.distributions.parameters import MU, SCALE, SHAPE, SIGMA, Parameter
from lifemath.logspace import Mapped, expm1
from lifemath.special.gamma import IncompleteGamma
from lifemath.special.inversion import refine

_UNDERFLOWING = 1e-290
# From this size on, a law is so narrow that the rounding of log x would show.
_NARROW = 100.0
# A power of two, so that multiplying and dividing by it rounds nothing.
_MAGNIFIED = 1024.0
# At exp of this times its mean, a gamma variable equals its own log odds to rounding.
_FAR_ABOVE_MEAN = 50.0


@dataclass(frozen=True, eq=False)
class GammaLaw(Law):
    """The law of z, where a exp(rate (z - mode)) is a gamma variable of shape a.

    `gain` is |rate| sqrt(a), given apart because it stays finite in the normal limit.
    """

    a: Real
    mode: Real
    rate: Real
    gain: Real

    @classmethod
    def of_log(cls, a: Real) -> "GammaLaw":
        """The law of the log of a gamma variable."""
        return cls(a, np.log(a), 1.0, np.sqrt(a))

    @property
    def stretch(self) -> Stretch:
        return Stretch.EXP if np.all(self.rate == 1) else Stretch.OTHER

    def far_tail(self, size: float) -> Real:
        result: Real = self.mode + np.maximum(size - np.log(self.a), _FAR_ABOVE_MEAN)
        return result

    @cached_property
    def _function(self) -> IncompleteGamma:
        return IncompleteGamma(self.a)

    @cached_property
    def _side(self) -> Real:
        return np.where(self.rate < 0, -1.0, 1.0)[()]

    def _arguments(self, z: Array) -> tuple[Array, Array]:
        away = z - self.mode
        return away * self.rate, away * (self._side * self.gain)

    def at(self, mask: Mask) -> "GammaLaw":
        if not np.ndim(self.a):
            return self
        return GammaLaw(*(gather(v, mask) for v in (self.a, self.mode, self.rate, self.gain)))

    def odds(self, z: Array) -> Mapped:
        odds, log_slope = self._function.odds(*self._arguments(z))
        return self._side * odds, lambda: log_slope() + np.log(self.gain)

    def logpdf(self, z: Array) -> Array:
        result: Array = self._function.log_density(*self._arguments(z)) + np.log(self.gain)
        return result

    def score(self, z: Array) -> Array:
        # The floor keeps the normal limit free of 0 / 0.
        rate = self._side * np.maximum(np.abs(self.rate), 1e-150)
        result: Array = expm1(rate * (z - self.mode)) * (-(self.gain**2) / rate)
        return result

    def from_odds(self, odds: Array) -> Array:
        w = self._function.rough_quantile(self._side * odds)
        return refine(self, odds, self.mode + w * (self._side / self.gain), np.abs(self.rate))

    def tails(self, variate: Ends) -> Ends:
        a, mode, rate = float(self.a), float(self.mode), float(self.rate)
        if math.isinf(a):
            return NORMAL_LAW.tails(variate)
        order = 1 if rate > 0 else -1
        near, far = variate[::order]
        log_factor = float(np.log(a)) - rate * mode
        power = (near ** abs(rate)).scaled(-log_factor) ** a
        steep = (far ** abs(rate)).scaled(log_factor).exp().with_log_factor(1.0 - a)
        ends = power.scaled(special.gammaln(a + 1.0)), steep.scaled(special.gammaln(a))
        return ends if rate > 0 else ends[::-1]


def centred(law: Law, mean: Real, log_mean: Real, size: Real) -> Chain:
    """The chain in which log(x / mean) follows `law`, whose variance is about 1 / size."""
    single = isinstance(mean, float) and isinstance(size, float)
    if single and size >= _NARROW and _UNDERFLOWING < mean < math.inf:
        # A sharp axis keeps the digits of x / mean that a difference of logs would round away.
        return Chain(LogAxis.of(mean, _MAGNIFIED), law).multiply(1.0 / _MAGNIFIED)
    return Chain(LogAxis(log_mean), law)


def _gamma(shape: Real, scale: Real) -> Chain:
    law = GammaLaw(shape, 0.0, 1.0, np.sqrt(shape))
    return centred(law, shape * scale, np.log(shape) + np.log(scale), shape)


def _generalized_gamma(mu: Real, sigma: Real, q: Real) -> Chain:
    axis, a = LogAxis(mu, 1.0 / sigma), np.divide(1.0, q * q)
    if isinstance(q, float) and q > 0 and a < math.inf:
        # On q w the odds stretch like exp, so a generator can follow them past their overflow.
        return Chain(axis, GammaLaw(a, 0.0, 1.0, 1.0 / q)).multiply(q)
    return Chain(axis, GammaLaw(a, 0.0, q, 1.0))


GAMMA = Family(
    name="gamma",
    title="Gamma",
    formula="F = P(shape, x/scale), the regularised lower incomplete gamma function",
    source="Johnson, Kotz and Balakrishnan (1994), Continuous Univariate Distributions, vol. 1",
    parameters=(SHAPE, SCALE),
    build=_gamma,
    unimodal=True,
    unimodal_if_late=True,
)

GENERALIZED_GAMMA = Family(
    name="generalized_gamma",
    title="Generalized gamma",
    formula=(
        "F = g if q > 0, 1 - g if q < 0 and Phi(w) if q = 0, "
        "with w = (log x - mu)/sigma and g = P(1/q^2, exp(q w)/q^2)"
    ),
    source="Prentice (1974), A Log Gamma Model and Its Maximum Likelihood Estimation",
    parameters=(MU, SIGMA, Parameter("q", lower=-math.inf)),
    build=_generalized_gamma,
)
