"""Standard laws: the distribution of the variate z that a chain ends on.

Three of them are also scales, on which generators act: z is log H on `CLOGLOG`, -log(-log F) on
`LOGLOG` and log(F / S) on `ODDS`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.growth import Ends, Stretch
from lifemath.logspace import (
    Mapped,
    exp,
    expit,
    expm1,
    log,
    log1mexp,
    log1p,
    logit,
    loglog_from_odds,
    odds_from_loglog,
    softplus,
)


class Law(ABC):
    """A distribution on the real line.

    The three abstract methods define it. Override any other where a direct form is faster.
    Every method takes an infinite z, and only densities and slopes may be NaN there.
    """

    @property
    def stretch(self) -> Stretch:
        """How the log odds grow with z, far in the upper tail."""
        return Stretch.OTHER

    def far_tail(self, size: float) -> Real:
        """If the log odds stretch like exp: a z from which they do, and exceed exp(`size`)."""
        return size

    @abstractmethod
    def odds(self, z: Array) -> Mapped:
        """log(F / S) at z."""

    @abstractmethod
    def from_odds(self, odds: Array) -> Array: ...

    @abstractmethod
    def tails(self, variate: Ends) -> Ends:
        """The growth of 1/F and 1/S, given that of exp|z| at each end."""

    def cdf(self, z: Array) -> Array:
        return expit(self.odds(z)[0])

    def sf(self, z: Array) -> Array:
        return expit(-self.odds(z)[0])

    def logcdf(self, z: Array) -> Array:
        return -softplus(-self.odds(z)[0])

    def logsf(self, z: Array) -> Array:
        return -softplus(self.odds(z)[0])

    def logpdf(self, z: Array) -> Array:
        odds, log_slope = self.odds(z)
        size = np.abs(odds)
        return log_slope() - size - 2.0 * softplus(-size)

    def log_hazard(self, z: Array) -> Array:
        odds, log_slope = self.odds(z)
        return log_slope() - softplus(-odds)

    def log_reversed_hazard(self, z: Array) -> Array:
        odds, log_slope = self.odds(z)
        return log_slope() - softplus(odds)

    def quantile(self, p: Array) -> Array:
        return self.from_odds(logit(p))

    def isf(self, p: Array) -> Array:
        return self.from_odds(-logit(p))


class Scale(Law):
    """A law without parameters, that any other can be converted to."""

    @abstractmethod
    def read_odds(self, odds: Array) -> Mapped:
        """z at the given log odds, as `from_odds` gives it, with the log of its slope."""

    @abstractmethod
    def variate(self, tails: Ends) -> Ends:
        """The growth of exp|z| at each end, given that of 1/F and 1/S: the inverse of `tails`."""

    def from_odds(self, odds: Array) -> Array:
        return self.read_odds(odds)[0]


def no_slope() -> Real:
    return 0.0


def reflect(mapped: Mapped) -> Mapped:
    return -mapped[0], mapped[1]


class _Logistic(Scale):
    stretch = Stretch.LINEAR

    def odds(self, z: Array) -> Mapped:
        return z, no_slope

    def read_odds(self, odds: Array) -> Mapped:
        return odds, no_slope

    def tails(self, variate: Ends) -> Ends:
        return variate

    def variate(self, tails: Ends) -> Ends:
        return tails


class _SmallestExtreme(Scale):
    stretch = Stretch.EXP

    def odds(self, z: Array) -> Mapped:
        return odds_from_loglog(z)

    def read_odds(self, odds: Array) -> Mapped:
        return loglog_from_odds(odds)

    def tails(self, variate: Ends) -> Ends:
        return variate[0], variate[1].exp()

    def variate(self, tails: Ends) -> Ends:
        return tails[0], tails[1].log()

    def cdf(self, z: Array) -> Array:
        return -expm1(-exp(z))

    def sf(self, z: Array) -> Array:
        return exp(-exp(z))

    def logcdf(self, z: Array) -> Array:
        return np.where(z < -40.0, z, log1mexp(exp(z)))

    def logsf(self, z: Array) -> Array:
        return -exp(z)

    def logpdf(self, z: Array) -> Array:
        return z - exp(z)

    def log_hazard(self, z: Array) -> Array:
        return z

    def quantile(self, p: Array) -> Array:
        return log(-log1p(-p))

    def isf(self, p: Array) -> Array:
        return log(-log(p))


@dataclass(frozen=True, eq=False)
class Mirror(Law):
    """The law of -z."""

    law: Law

    def odds(self, z: Array) -> Mapped:
        return reflect(self.law.odds(-z))

    def from_odds(self, odds: Array) -> Array:
        return -self.law.from_odds(-odds)

    def tails(self, variate: Ends) -> Ends:
        return self.law.tails(variate[::-1])[::-1]

    def cdf(self, z: Array) -> Array:
        return self.law.sf(-z)

    def sf(self, z: Array) -> Array:
        return self.law.cdf(-z)

    def logcdf(self, z: Array) -> Array:
        return self.law.logsf(-z)

    def logsf(self, z: Array) -> Array:
        return self.law.logcdf(-z)

    def logpdf(self, z: Array) -> Array:
        return self.law.logpdf(-z)

    def log_hazard(self, z: Array) -> Array:
        return self.law.log_reversed_hazard(-z)

    def log_reversed_hazard(self, z: Array) -> Array:
        return self.law.log_hazard(-z)

    def quantile(self, p: Array) -> Array:
        return -self.law.isf(p)

    def isf(self, p: Array) -> Array:
        return -self.law.quantile(p)


class _LargestExtreme(Mirror, Scale):
    stretch = Stretch.LINEAR

    def read_odds(self, odds: Array) -> Mapped:
        return reflect(loglog_from_odds(-odds))

    def variate(self, tails: Ends) -> Ends:
        return tails[0].log(), tails[1]


ODDS: Scale = _Logistic()
CLOGLOG: Scale = _SmallestExtreme()
LOGLOG: Scale = _LargestExtreme(CLOGLOG)
