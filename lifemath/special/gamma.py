"""The incomplete gamma function of x = a exp(t), through to the normal limit of an infinite a."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Real, gather
from lifemath.kernel.loading import routine
from lifemath.logspace import Mapped, compiled_map, exp, log1p, softplus
from lifemath.special.inversion import normal_score
from lifemath.special.stirling import LOG_ROOT_2PI, log_rising, stirling_error

_drop, _odds = routine("gamma_drop"), compiled_map("gamma_odds")


@dataclass(frozen=True, eq=False)
class IncompleteGamma:
    """Its methods take t, and w = t sqrt(a), which stays finite in the limit."""

    a: Real

    @cached_property
    def log_a(self) -> Real:
        result: Real = np.log(self.a)
        return result

    @cached_property
    def error(self) -> Real:
        return stirling_error(self.a)

    def log_density(self, t: Array, w: Array) -> Array:
        """That of w."""
        result: Array = (-LOG_ROOT_2PI - self.error) - _drop(t, w, self.a)
        return result

    def odds(self, t: Array, w: Array) -> Mapped:
        """log(P / Q), and the log of its slope in w."""
        return _odds(t, w, self.a, self.log_a, self.error, log_rising(1.0, self.a))

    def rough_quantile(self, odds: Array) -> Array:
        """A start for w, from the cube-root normal approximation or the form of either tail."""
        a, log_a, root = self.a, self.log_a, np.sqrt(self.a)
        log_large = -softplus(-np.abs(odds))
        log_p, log_q = log_large + np.minimum(odds, 0.0), log_large - np.maximum(odds, 0.0)
        normal = np.copysign(normal_score(np.minimum(log_p, log_q)), odds)
        # The floor keeps the normal limit free of 0 / 0.
        third = np.maximum(1.0 / (3.0 * root), 1e-150)
        w: Array = log1p(third * (normal - third)) / third
        log_peak = 0.5 * log_a - LOG_ROOT_2PI - self.error
        power = (log_p + log_a - log_peak) / a - 1.0
        share = exp(power) * (a / (a + 1.0))
        low = ~(share > 0.2) & (a < 1e12) | np.isnan(w)
        w = np.where(low, root * (power + share * (1.0 + 1.5 * share)), w)
        high = (log_peak - log_q > 2.0 + 4.0 * a) | (~low & (a < 0.3))
        if high.any():
            shape, depth = gather(a, high), gather(log_peak - log_q, high)
            x = np.maximum(shape + depth, 0.3)
            for _ in range(3):
                excess = shape * (1.0 + np.log(x / shape)) - np.log1p(x - shape)
                x = np.maximum(0.5 * (x + depth + excess), 0.2)
            w[high] = np.sqrt(shape) * (np.log(x) - np.log(shape))
        return w
