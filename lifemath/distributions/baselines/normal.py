"""Families that are normal after a change of axis."""

import numpy as np
from scipy import special

from lifemath.arrays import Array
from lifemath.distributions.axes import LinearAxis, LogAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import REAL_LINE, Family
from lifemath.distributions.growth import Ends, Growth, Stretch
from lifemath.distributions.laws import Law
from lifemath.distributions.parameters import MU, SIGMA
from lifemath.logspace import LOG_2, Mapped, compiled_map, softplus
from lifemath.special.stirling import LOG_ROOT_2PI

_odds = compiled_map("normal_odds")


class _Normal(Law):
    stretch = Stretch.SQUARE

    def odds(self, z: Array) -> Mapped:
        return _odds(z)

    def from_odds(self, odds: Array) -> Array:
        log_tail = -softplus(np.abs(odds))
        z = special.ndtri_exp(log_tail)
        # Far out SciPy's inverse has only 12 digits, and one Newton step restores the rest.
        far = (z < -10.0) & (z > -1e100)
        if far.any():
            z = np.where(far, z + (special.log_ndtr(z) - log_tail) / (z + 1.0 / z), z)
        return np.copysign(z, odds)

    def tails(self, variate: Ends) -> Ends:
        def tail(growth: Growth) -> Growth:
            return (growth.log() ** 2.0).scaled(-LOG_2).exp()

        return tail(variate[0]), tail(variate[1])

    def cdf(self, z: Array) -> Array:
        return special.ndtr(z)

    def sf(self, z: Array) -> Array:
        return special.ndtr(-z)

    def logpdf(self, z: Array) -> Array:
        return -0.5 * z * z - LOG_ROOT_2PI

    def quantile(self, p: Array) -> Array:
        return special.ndtri(p)

    def isf(self, p: Array) -> Array:
        return -special.ndtri(p)


NORMAL_LAW: Law = _Normal()

LOGNORMAL = Family(
    name="lognormal",
    title="Lognormal",
    formula="F = Phi((log x - mu)/sigma)",
    source="Aitchison and Brown (1957), The Lognormal Distribution",
    parameters=(MU, SIGMA),
    build=lambda mu, sigma: Chain(LogAxis(mu, 1.0 / sigma), NORMAL_LAW),
    unimodal=True,
)

NORMAL = Family(
    name="normal",
    title="Normal",
    formula="F = Phi((x - mu)/sigma)",
    source="Johnson, Kotz and Balakrishnan (1994), Continuous Univariate Distributions, vol. 1",
    parameters=(MU, SIGMA),
    build=lambda mu, sigma: Chain(LinearAxis(mu, sigma), NORMAL_LAW),
    support=REAL_LINE,
    unimodal=True,
)
