"""The half-Cauchy: log x follows the hyperbolic secant law."""

import math

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.growth import Ends, Stretch
from lifemath.distributions.laws import Law
from lifemath.distributions.parameters import SCALE
from lifemath.logspace import Mapped, exp, expit, log

_QUARTER_TURN = 0.5 * math.pi
# Beyond this, the log odds are linear in z.
_STRAIGHT = 40.0


class _HyperbolicSecant(Law):
    stretch = Stretch.LINEAR

    def odds(self, z: Array) -> Mapped:
        size = np.abs(z)
        near = np.minimum(size, _STRAIGHT)
        tangent = np.exp(-near)
        small = np.arctan(tangent)
        large = _QUARTER_TURN - small
        return np.copysign(np.log(large / small) + (size - near), z), lambda: np.log(
            _QUARTER_TURN * tangent / ((1.0 + tangent * tangent) * small * large)
        )

    def from_odds(self, odds: Array) -> Array:
        size = np.abs(odds)
        near = np.minimum(size, _STRAIGHT)
        z: Array = size - near - np.log(np.tan(_QUARTER_TURN * expit(-near)))
        return np.copysign(z, odds)

    def tails(self, variate: Ends) -> Ends:
        log_factor = math.log(_QUARTER_TURN)
        return variate[0].scaled(log_factor), variate[1].scaled(log_factor)

    def cdf(self, z: Array) -> Array:
        return np.arctan(exp(z)) / _QUARTER_TURN

    def sf(self, z: Array) -> Array:
        return self.cdf(-z)

    def logpdf(self, z: Array) -> Array:
        size = np.abs(z)
        return -size - log(_QUARTER_TURN * (1.0 + exp(-2.0 * size)))

    def quantile(self, p: Array) -> Array:
        return np.copysign(np.log(np.tan(_QUARTER_TURN * np.minimum(p, 1.0 - p))), p - 0.5)

    def isf(self, p: Array) -> Array:
        return -self.quantile(p)


_LAW = _HyperbolicSecant()

HALF_CAUCHY = Family(
    name="half_cauchy",
    title="Half-Cauchy",
    formula="F = (2/pi) arctan(x/scale)",
    source="Johnson, Kotz and Balakrishnan (1994), Continuous Univariate Distributions, vol. 1",
    parameters=(SCALE,),
    build=lambda scale: Chain(LogAxis.of(scale), _LAW),
    unimodal=True,
)
