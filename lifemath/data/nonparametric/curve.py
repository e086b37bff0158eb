"""An estimated survival function: steps, and their pointwise band."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import ndtri

from lifemath.arrays import Array, Indices

Method = Literal["kaplan_meier", "turnbull"]
# The variance of the cumulative hazard's rise from one number of steps to a greater one.
RiseVariance = Callable[[Indices, Indices], Array]


@dataclass(frozen=True)
class Steps:
    """What an estimator finds. Step i lies between `start[i]` and `time[i]`, equal if exact."""

    start: Array
    time: Array
    hazard: Array
    """The rise of -log S at each step. Only the last can be infinite."""
    variance: RiseVariance
    """Defined on the finite steps."""
    at_risk: Array | None = None
    failed: Array | None = None
    converged: bool = True


@dataclass(frozen=True)
class StepCurve:
    """S is 1 before the first step, and `sf[i]` from `steps.time[i]` until the next one starts."""

    method: Method
    steps: Steps
    origin: float
    """The earliest entry, on whose survival S is conditional; else 0, or -inf on the real line."""
    end: float
    """The last time about which the data say anything."""
    unobserved: tuple[float, float] | None
    """The first stretch of time in which no unit was watched."""
    warnings: tuple[str, ...]

    @cached_property
    def cumulative_hazard(self) -> Array:
        return np.cumsum(self.steps.hazard)

    @cached_property
    def sf(self) -> Array:
        return np.exp(-self.cumulative_hazard)

    @cached_property
    def cdf(self) -> Array:
        return -np.expm1(-self.cumulative_hazard)

    @cached_property
    def sf_before(self) -> Array:
        return np.append(1.0, self.sf)[:-1]

    @property
    def finite_steps(self) -> int:
        return int(np.isfinite(self.steps.hazard).sum())

    def band(self, level: float) -> tuple[Array, Array]:
        """The lower and upper pointwise limits of `sf`: a Wald interval for log(-log S)."""
        taken = np.arange(1, self.finite_steps + 1)
        hazard = self.cumulative_hazard[: taken.size]
        error = np.sqrt(self.steps.variance(np.zeros_like(taken), taken)) / hazard
        factor = np.exp(np.minimum(-ndtri((1 - level) / 2) * error, 500))
        lower, upper = np.exp(-hazard * factor), np.exp(-hazard / factor)
        if taken.size == self.sf.size:
            return lower, upper
        # An estimate of 0 has no variance, but S is no greater than it was a step before.
        return np.append(lower, 0.0), np.append(upper, upper[-1] if taken.size else 1.0)

    def quantile(self, p: float) -> float | None:
        """When the cdf first reaches `p`, rising evenly across a step. None if it never does."""
        step = int(np.searchsorted(self.cdf, p * (1 - 1e-10)))
        if step == self.cdf.size or self.steps.start[step] == -np.inf:
            return None
        start, time = float(self.steps.start[step]), float(self.steps.time[step])
        before = float(self.cdf[step - 1]) if step else 0.0
        share = min(1.0, (p - before) / (float(self.cdf[step]) - before))
        return time if start == time else (1 - share) * start + share * time

    @cached_property
    def area(self) -> Array:
        """The integral of S from a finite `origin` to each step's end."""
        steps = self.steps
        level = steps.start - np.append(self.origin, steps.time)[:-1]
        # Within a step the hazard is taken as constant, or the density if S falls to 0.
        mean = np.where(np.isinf(steps.hazard), 0.5, -np.expm1(-steps.hazard) / steps.hazard)
        return np.cumsum(self.sf_before * (level + mean * (steps.time - steps.start)))
