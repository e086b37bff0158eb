"""Axes: the first step of a chain, from a time to a variate on the real line."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.growth import LINEAR, Ends
from lifemath.logspace import Mapped, exp, expit, log, softplus


class Times:
    """Points with their logs, so that a fit takes those only once."""

    def __init__(self, x: Array) -> None:
        self.x = x

    @classmethod
    def from_log(cls, log_x: Array) -> "Times":
        """Points that may lie beyond the range of a float."""
        times = cls(np.exp(log_x))
        times.__dict__["log"] = log_x
        return times

    @cached_property
    def log(self) -> Array:
        return log(self.x)


class Axis(ABC):
    """An increasing map from the support onto the real line, infinite at the ends."""

    @property
    def support(self) -> tuple[Real, Real]:
        return 0.0, math.inf

    @abstractmethod
    def forward(self, times: Times) -> Mapped: ...

    @abstractmethod
    def log_in_units(self, v: Array) -> Array:
        """`log_inverse` less `log_unit`, without the rounding of their sum."""

    @abstractmethod
    def growth(self) -> Ends:
        """The growth of exp|v| at each end of the support."""

    def inverse(self, v: Array) -> Array:
        return exp(self.log_inverse(v))

    def log_slope_at(self, v: Array) -> Real:
        """The log of dv/dx at v, where the time itself may round to an end, or overflow."""
        return self.forward(Times.from_log(self.log_inverse(v)))[1]()

    def bends(self, steps: Array) -> Array:
        """Variates across any bend that can be too sharp to show at the variates `steps`."""
        return np.empty(0)

    def inward(self, x: Array) -> Array:
        """Where to read a rate: at the end of a composite's part, from just inside that part."""
        return x

    @property
    def last(self) -> Array:
        """v at the end of time: finite only in a composite whose parts may never fail."""
        return np.array([np.inf])

    @property
    def log_unit(self) -> Real:
        """The log of a natural unit of time."""
        return 0.0

    def log_inverse(self, v: Array) -> Array:
        """The log of the size of the time at v, finite even where the time itself overflows."""
        return self.log_in_units(v) + self.log_unit


# Beyond this shape, the rounding of log x alone would cost more than 1e-12 in the far tail.
_SHARP = 4.0
# The same holds where v is a difference of two terms beyond this size.
_CANCELLING = 30.0
# For constants that need more digits than a float has.
_FINE = Context(prec=40)


@dataclass(frozen=True, eq=False)
class LogAxis(Axis):
    """v = shape * log(x / scale). Give `scale` where it is a parameter: that keeps more digits."""

    log_scale: Real
    shape: Real = 1.0
    scale: Real | None = None

    @classmethod
    def of(cls, scale: Real, shape: Real = 1.0) -> "LogAxis":
        return cls(np.log(scale), shape, scale)

    def forward(self, times: Times) -> Mapped:
        log_ratio = times.log - self.log_scale
        if isinstance(self.shape, float):
            if self.shape == 1:
                return log_ratio, lambda: -times.log
            if self.shape > _SHARP and self._anchor:
                scale, residue = self._anchor
                near = np.log1p((times.x - scale) / scale) + residue
                log_ratio = np.where(np.abs(log_ratio) < 1.0, near, log_ratio)
        return self.shape * log_ratio, lambda: np.log(self.shape) - times.log

    @cached_property
    def _anchor(self) -> tuple[float, float] | None:
        """A float at or beside the scale, and the log of its ratio to the scale."""
        if isinstance(self.scale, float):
            return self.scale, 0.0
        log_scale = self.log_scale
        if not (isinstance(log_scale, float) and _CANCELLING / self.shape < abs(log_scale) < 700):
            return None
        scale = math.exp(log_scale)
        return scale, float(_FINE.subtract(_FINE.ln(Decimal(scale)), Decimal(log_scale)))

    @property
    def log_unit(self) -> Real:
        return self.log_scale

    def log_in_units(self, v: Array) -> Array:
        return v / self.shape

    def growth(self) -> Ends:
        shape, log_scale = float(self.shape), float(self.log_scale)
        return LINEAR.scaled(log_scale) ** shape, LINEAR.scaled(-log_scale) ** shape


@dataclass(frozen=True, eq=False)
class FlexibleAxis(Axis):
    """v = late * x - early / x."""

    late: Real
    early: Real

    def forward(self, times: Times) -> Mapped:
        rising, falling = self.late * times.x, self.early / times.x
        if self._root:
            root, residue = self._root
            v = (times.x - root - residue) * (self.late + self.late * root / times.x)
        else:
            v = rising - falling
        return v, lambda: log(rising + falling) - times.log

    @cached_property
    def _root(self) -> tuple[float, float] | None:
        """Where v is 0, as a float and what that leaves over, if the two terms are large there."""
        late, early = self.late, self.early
        if not (isinstance(late, float) and isinstance(early, float)):
            return None
        if not _CANCELLING**2 < late * early < math.inf:
            return None
        root = _FINE.sqrt(_FINE.divide(Decimal(early), Decimal(late)))
        return float(root), float(_FINE.subtract(root, Decimal(float(root))))

    @property
    def log_unit(self) -> Real:
        result: Real = 0.5 * (np.log(self.early) - np.log(self.late))
        return result

    def log_in_units(self, v: Array) -> Array:
        result: Array = np.arcsinh(v / (2.0 * np.sqrt(self.late) * np.sqrt(self.early)))
        return result

    def growth(self) -> Ends:
        return LINEAR.scaled(math.log(self.early)).exp(), LINEAR.scaled(math.log(self.late)).exp()


@dataclass(frozen=True, eq=False)
class LinearAxis(Axis):
    """v = (x - mu) / sigma, on the whole real line."""

    mu: Real
    sigma: Real

    @property
    def support(self) -> tuple[Real, Real]:
        return -math.inf, math.inf

    def forward(self, times: Times) -> Mapped:
        v = (times.x - self.mu) / self.sigma
        return v, lambda: np.broadcast_to(-np.log(self.sigma), v.shape)

    def inverse(self, v: Array) -> Array:
        return self.mu + self.sigma * v

    def log_in_units(self, v: Array) -> Array:
        result: Array = np.log(np.abs(self.mu / self.sigma + v)) + np.log(self.sigma)
        return result

    def log_slope_at(self, v: Array) -> Real:
        return np.broadcast_to(-np.log(self.sigma), v.shape)

    def growth(self) -> Ends:
        growth = LINEAR.scaled(-math.log(self.sigma)).exp()
        return growth, growth


@dataclass(frozen=True, eq=False)
class BoundedAxis(Axis):
    """v = log(x / (upper - x)), on (0, upper)."""

    upper: Real = 1.0

    @property
    def support(self) -> tuple[Real, Real]:
        return 0.0, self.upper

    def forward(self, times: Times) -> Mapped:
        log_rest = log(np.maximum(self.upper - times.x, 0.0))
        return times.log - log_rest, lambda: np.log(self.upper) - times.log - log_rest

    def inverse(self, v: Array) -> Array:
        return self.upper * expit(v)

    def log_slope_at(self, v: Array) -> Real:
        return softplus(v) + softplus(-v) - self.log_unit

    @property
    def log_unit(self) -> Real:
        result: Real = np.log(self.upper)
        return result

    def log_in_units(self, v: Array) -> Array:
        return -softplus(-v)

    def growth(self) -> Ends:
        growth = LINEAR.scaled(math.log(self.upper))
        return growth, growth


@dataclass(frozen=True, eq=False)
class ShiftedAxis(Axis):
    """Another axis, moved later by `location`."""

    axis: Axis
    location: Real

    @property
    def support(self) -> tuple[Real, Real]:
        lower, upper = self.axis.support
        return lower + self.location, upper + self.location

    def forward(self, times: Times) -> Mapped:
        lower, upper = self.axis.support
        age = np.maximum(times.x - self.location, lower)
        if np.any(upper < math.inf):
            # The end itself is rounded, and a cdf must still reach 1 there.
            age = np.where(times.x >= upper + self.location, upper, age)
        return self.axis.forward(Times(age))

    def inverse(self, v: Array) -> Array:
        return self.axis.inverse(v) + self.location

    def log_in_units(self, v: Array) -> Array:
        age = self.axis.inverse(v)
        plain = np.isinf(age) | (self.location == 0)
        return np.where(plain, self.axis.log_inverse(v), np.log(np.abs(age + self.location)))

    def log_slope_at(self, v: Array) -> Real:
        return self.axis.log_slope_at(v)

    @property
    def last(self) -> Array:
        return self.axis.last

    def bends(self, steps: Array) -> Array:
        return self.axis.bends(steps)

    def growth(self) -> Ends:
        return self.axis.growth()


@dataclass(frozen=True, eq=False)
class ScaledAxis(Axis):
    """Another axis, with every time multiplied by exp(`log_factor`)."""

    axis: Axis
    log_factor: Real

    @property
    def support(self) -> tuple[Real, Real]:
        lower, upper = (
            end if isinstance(end, float) and end in (0, math.inf, -math.inf) else self._scaled(end)
            for end in self.axis.support
        )
        return lower, upper

    def _scaled(self, time: Real) -> Array:
        return np.asarray(time * np.exp(self.log_factor))

    def forward(self, times: Times) -> Mapped:
        lower, upper = self.axis.support
        if isinstance(self.axis, LogAxis):
            # Only the log is read, so nothing overflows.
            inner = Times(np.nan * times.x[..., :1])
            inner.log = times.log - self.log_factor
            v, log_slope = replace(
                self.axis, scale=None, shape=np.asarray(self.axis.shape)
            ).forward(inner)
        else:
            ages = np.clip(times.x * np.exp(-self.log_factor), lower, upper)
            if np.any(upper < math.inf):
                # The end itself is rounded, and a cdf must still reach 1 there.
                ages = np.where(times.x >= self.support[1], upper, ages)
            v, log_slope = self.axis.forward(Times(ages))
        return v, lambda: log_slope() - self.log_factor

    def inverse(self, v: Array) -> Array:
        time = self._scaled(self.axis.inverse(v))
        return np.where(
            (time == 0) | np.isinf(time), np.copysign(np.exp(self.log_inverse(v)), time), time
        )

    @property
    def log_unit(self) -> Real:
        return self.axis.log_unit + self.log_factor

    def log_in_units(self, v: Array) -> Array:
        return self.axis.log_in_units(v)

    def log_slope_at(self, v: Array) -> Real:
        return self.axis.log_slope_at(v) - self.log_factor

    @property
    def last(self) -> Array:
        return self.axis.last

    def bends(self, steps: Array) -> Array:
        return self.axis.bends(steps)

    def growth(self) -> Ends:
        """Near a finite end the distance to it shrinks by the factor, and far out the time does."""
        lower, upper = (
            growth.stretched(float(self.log_factor) * (1.0 if np.isfinite(end) else -1.0))
            for growth, end in zip(self.axis.growth(), self.axis.support, strict=True)
        )
        return lower, upper
