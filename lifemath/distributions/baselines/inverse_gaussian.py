"""The inverse Gaussian: the time at which a Brownian motion with drift first reaches a level.

With z = log(x / mean), c = root exp(z / 2) and h = root exp(-z / 2), both tails are the normal
density at c - h times Mills ratios: M(h - c) + M(c + h) below, and M(c - h) - M(c + h) above.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifemath.arrays import Array, Mask, Real, gather
from lifemath.distributions.baselines.gamma import centred
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.growth import Ends, Stretch
from lifemath.distributions.laws import Law
from lifemath.distributions.parameters import Parameter, Role
from lifemath.kernel.loading import routine
from lifemath.logspace import LOG_2, Mapped, log1mexp, softplus
from lifemath.special.inversion import normal_score, refine
from lifemath.special.stirling import LOG_ROOT_2PI

# Where h is below this share of max(c, 1), the two Mills ratios cancel.
_CLOSE = 0.01
# The recurrence for the derivatives of M is stable enough upward below this c, and downward above.
_TURN = 8.0
_DEPTH = 20
# While root and half the normal deviate are below this, the printed cdf keeps its digits.
_PLAIN = 3.0

# The normal tail above a point from -1 on, over the density there.
mills_ratio = routine("mills_ratio")


@dataclass(frozen=True, eq=False)
class InverseGaussianLaw(Law):
    """The law of log(x / mean). `root` is sqrt(shape / mean)."""

    root: Real

    stretch = Stretch.EXP

    def far_tail(self, size: float) -> Real:
        result: Real = size - 2.0 * np.log(self.root)
        return result

    def at(self, mask: Mask) -> "InverseGaussianLaw":
        return InverseGaussianLaw(gather(self.root, mask))

    def logpdf(self, z: Array) -> Array:
        half = 0.5 * z
        result: Array = (
            (np.log(self.root) - LOG_ROOT_2PI) - half - 2.0 * (self.root * np.sinh(half)) ** 2
        )
        return result

    def score(self, z: Array) -> Array:
        result: Array = -0.5 - self.root**2 * np.sinh(z)
        return result

    def odds(self, z: Array) -> Mapped:
        half = 0.5 * z
        deviate, growth = 2.0 * self.root * np.sinh(half), np.exp(half)
        c, h = self.root * growth, self.root / growth
        side = np.copysign(1.0, deviate + 1.0)
        log_ratio = np.log(mills_ratio(side * deviate) - side * mills_ratio(c + h))
        log_h = np.log(self.root) - half
        close = h < _CLOSE * np.maximum(c, 1.0)
        if close.any():
            log_ratio[close] = log_h[close] + _log_difference_quotient(c[close], h[close])
        log_tail = log_ratio - 0.5 * deviate * deviate - LOG_ROOT_2PI
        log_rest = log1mexp(-log_tail)
        odds = np.where(np.isinf(z), z, side * (log_rest - log_tail))
        return odds, lambda: log_h - log_ratio - log_rest

    def cdf(self, z: Array) -> Array:
        if np.ndim(self.root) or self.root > _PLAIN:
            return self._scaled_cdf(z)
        half, factor = 0.5 * z, 2.0 * self.root
        second = np.exp(factor * self.root) * special.ndtr(-factor * np.cosh(half))
        result: Array = np.minimum(special.ndtr(factor * np.sinh(half)) + second, 1.0)
        early = z < -2.0 * np.arcsinh(_PLAIN / self.root)
        if early.any():
            result[early] = self._scaled_cdf(z[early])
        return result

    def _scaled_cdf(self, z: Array) -> Array:
        half = 0.5 * z
        deviate = 2.0 * self.root * np.sinh(half)
        density = np.exp(-0.5 * deviate * deviate - LOG_ROOT_2PI)
        side = np.copysign(1.0, deviate)
        second = mills_ratio(2.0 * self.root * np.cosh(half))
        result: Array = (side > 0) + density * (second - side * mills_ratio(np.abs(deviate)))
        return np.minimum(result, 1.0)

    def from_odds(self, odds: Array) -> Array:
        # The second term of F moves the normal deviate by about its Mills ratio.
        normal = np.copysign(normal_score(-softplus(np.abs(odds))), odds)
        outer = np.sqrt(normal * normal + 4.0 * self.root**2)
        deviate = normal - 2.0 / (outer + np.sqrt(outer * outer + 8.0 / math.pi))
        start = 2.0 * np.arcsinh(deviate / (2.0 * self.root))
        if np.any(self.root < 1.0):
            # Without the drift the passage takes longer: that is the Levy law.
            h = math.sqrt(2.0) * special.erfinv(special.expit(-odds))
            start = np.where(odds > 0, np.fmin(start, 2.0 * np.log(self.root / h)), start)
        return refine(self, odds, start)

    def tails(self, variate: Ends) -> Ends:
        log_rate = 2.0 * float(np.log(self.root)) - LOG_2
        return variate[0].scaled(log_rate).exp(), variate[1].scaled(log_rate).exp()


def _log_difference_quotient(c: Array, h: Array) -> Array:
    """The log of (M(c - h) - M(c + h)) / h, from the odd terms of Taylor's series.

    With J(k) = |M^(k)(c)| / k! and J(-1) = 1, (k + 1) J(k + 1) = J(k - 1) - c J(k). Row k of
    `ratios` is J(k) / J(k - 1).
    """
    ratios = np.empty((8, c.size))
    low = c < _TURN
    if low.any():
        near = c[low]
        rising = [mills_ratio(near)]
        for k in range(1, len(ratios)):
            rising.append((1.0 / rising[-1] - near) / k)
        ratios[:, low] = rising
    if not low.all():
        far = c[~low]
        falling = [1.0 / far]
        for k in range(_DEPTH, 0, -1):
            falling.append(1.0 / (far + k * falling[-1]))
        ratios[:, ~low] = falling[::-1][: len(ratios)]
    third, fifth, seventh = (h * ratios[2::2]) * (h * ratios[3::2])
    series = 2.0 + 2.0 * third * (1.0 + fifth * (1.0 + seventh))
    result: Array = np.log(ratios[0]) + np.log(ratios[1] * series)
    return result


def _inverse_gaussian(mean: Real, shape: Real) -> Chain:
    law = InverseGaussianLaw(np.sqrt(shape) / np.sqrt(mean))
    return centred(law, mean, np.log(mean), shape / mean)


INVERSE_GAUSSIAN = Family(
    name="inverse_gaussian",
    title="Inverse Gaussian",
    formula=(
        "F = Phi(r (x/mean - 1)) + exp(2 shape/mean) Phi(-r (x/mean + 1)), with r = sqrt(shape/x)"
    ),
    source="Tweedie (1957), Statistical Properties of Inverse Gaussian Distributions",
    parameters=(Parameter("mean", unit=1), Parameter("shape", unit=1, role=Role.SHARPNESS)),
    build=_inverse_gaussian,
    unimodal=True,
    unimodal_if_late=True,
)
