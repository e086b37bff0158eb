"""The incomplete beta function of u = expit(z), exact next to 0 and next to 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.kernel.loading import routine
from lifemath.logspace import Mapped, compiled_map, odds_from_loglog, softplus
from lifemath.special.gamma import IncompleteGamma
from lifemath.special.stirling import LOG_ROOT_2PI, log_rising, stirling_error

_drop, _odds = routine("beta_drop"), compiled_map("beta_odds")
_size, _log_quotient = routine("beta_size"), routine("log_quotient")


@dataclass(frozen=True, eq=False)
class IncompleteBeta:
    a: Real
    b: Real

    @cached_property
    def _peak(self) -> tuple[Real, Real]:
        """The mode, and how far the log density there lies below that of the matching normal."""
        a, b = self.a, self.b
        return _log_quotient(a, b), stirling_error(a) + stirling_error(b) - stirling_error(a + b)

    @cached_property
    def power_scales(self) -> tuple[Real, Real]:
        """log(a B(a, b)) and log(b B(a, b)): next to 0, I is u^a over the exp of the first."""
        less, more = np.minimum(self.a, self.b), np.maximum(self.a, self.b)
        shared = log_rising(1.0, less) - log_rising(more, less)
        return shared + _log_quotient(self.a, less), shared + _log_quotient(self.b, less)

    def log_density(self, z: Array) -> Array:
        a, b, (mode, error) = self.a, self.b, self._peak
        log_peak = 0.5 * np.log(_size(a, b)) - LOG_ROOT_2PI - error
        result: Array = log_peak - _drop(z - mode, a, b)
        return result

    def odds(self, z: Array) -> Mapped:
        """log(I / (1 - I)), and the log of its slope."""
        return _odds(z, self.a, self.b, *self._peak, *self.power_scales)

    def rough_quantile(self, odds: Array) -> Array:
        """A start for z. With a <= b, -log(1 - u) is nearly a gamma variable."""
        a, b = self.a, self.b
        side = np.where(a <= b, 1.0, -1.0)
        less, more = np.minimum(a, b), np.maximum(a, b)
        offset = np.maximum(more - 0.5, 0.5 * more)
        mean = np.log1p(less / offset)
        shape = mean * offset * (mean * (1.0 + offset / less))
        t = IncompleteGamma(shape).rough_quantile(side * odds) / np.sqrt(shape)
        middle = side * odds_from_loglog(t + np.log(mean))[0]
        # The pure powers of the two tails bound z, and are close to it far out.
        lower = (self.power_scales[0] - softplus(-odds)) / a
        upper = (softplus(odds) - self.power_scales[1]) / b
        start = np.fmin(np.fmax(middle, lower), upper)
        start = np.where(upper > 2.0 + np.log1p(a / (b + 1.0)), upper, start)
        return np.where(lower < -2.0 - np.log1p(b / (a + 1.0)), lower, start)
