"""Reading a curve from end to end, with a bound on the rounding of every reading."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.axes import ShiftedAxis, Times
from lifemath.distributions.curve import Curve
from lifemath.distributions.links import Multiply, Shift

_EPS, _TINY = float(np.finfo(float).eps), float(np.finfo(float).tiny)
_ROUNDING = 32 * _EPS
_NUDGE = 8 * _EPS
# Even steps through the body, then ever longer ones out to the end of the floats.
_HALF = np.sinh(np.concatenate((np.arange(0.01, 6.0, 0.02), np.geomspace(6.0, 700.0, 200))))
_GRID = np.concatenate((-_HALF[::-1], _HALF))

# A function of the last variate, such as its law's log density.
Standard = Callable[[Array], Array]


@dataclass(frozen=True)
class Readings:
    """The truth is within `noise` of `value`. NaN marks a point that could not be read."""

    value: Array
    noise: Array

    def __sub__(self, other: "Readings") -> "Readings":
        return Readings(self.value - other.value, self.noise + other.noise)

    def bounds(self) -> tuple[Array, Array]:
        low, high = self.value - self.noise, self.value + self.noise
        unread = np.isnan(low) | np.isnan(high)
        return np.where(unread, -np.inf, low), np.where(unread, np.inf, high)


class Scan:
    """A curve without its shift, which would cost the digits beside the lower end."""

    def __init__(self, curve: Curve) -> None:
        axis, self.location = curve.chain.axis, 0.0
        while isinstance(axis, ShiftedAxis):
            self.location += float(axis.location)
            axis = axis.axis
        self.chain = replace(curve.chain, axis=axis)
        self.from_zero = bool(axis.support[0] == 0)

    def grid(self) -> Array:
        """Variates of the axis, dense wherever a step of the chain bends or the mass lies."""
        links, law = self.chain.links, self.chain.law
        v = np.concatenate((_GRID, law.from_odds(_GRID)))
        for link in reversed(links):
            v = link.inverse(v)
            if not isinstance(link, Shift | Multiply):
                v = np.concatenate((v, _GRID))
        v = np.concatenate((v, _GRID))
        return np.unique(v[np.isfinite(v)])

    def times(self, v: Array) -> Times:
        axis = self.chain.axis
        return Times.from_log(axis.log_inverse(v)) if self.from_zero else Times(axis.inverse(v))

    def log_rate(self, standard: Standard, times: Times) -> Readings:
        """The log of a density or hazard, with only the rounding of its sum as noise."""
        z, log_slope = self.chain.axis.forward(times)
        readable = self._readable(times, z)
        terms = [log_slope()]
        for link in self.chain.links:
            z, log_slope = link.forward(z)
            terms.append(log_slope())
        last = standard(z)
        value = np.where(readable, sum(terms, last), np.nan)
        return Readings(value, _ROUNDING * sum(map(np.abs, terms), 1.0 + np.abs(last)))

    def log_odds(self, times: Times) -> Readings:
        odds = self.chain.law.odds(self.chain.variate(times)[0])[0]
        readable = self._readable(times, self.chain.axis.forward(times)[0])
        return Readings(np.where(readable, odds, np.nan), _ROUNDING * (1.0 + np.abs(odds)))

    def carefully(self, read: Callable[[Times], Readings], times: Times) -> Readings:
        """Adds the noise that the last digits of the time cause, which shows hidden rounding."""
        middle = read(times)
        below, above = (read(self._nudged(times, by)).value for by in (-_NUDGE, _NUDGE))
        wobble = np.maximum(np.abs(below - middle.value), np.abs(above - middle.value))
        # Rounding can vanish by chance at one point, but hardly at five in a row.
        padded = np.pad(np.where(np.isfinite(wobble), wobble, 0.0), 2)
        nearby = np.max([padded[i : i + wobble.size] for i in range(5)], axis=0)
        return Readings(middle.value, middle.noise + 2.0 * np.maximum(wobble, nearby))

    def _nudged(self, times: Times, by: float) -> Times:
        if self.from_zero:
            return Times.from_log(times.log + by * (1.0 + np.abs(times.log)))
        return Times(times.x * (1.0 + by))

    def _readable(self, times: Times, v: Array) -> Array:
        """Beyond the range of a float, only an axis that works from log x can be trusted."""
        readable = np.isfinite(v)
        if self.from_zero:
            beyond = readable & ((times.x < _TINY) | np.isinf(times.x))
            back = self.chain.axis.log_inverse(v[beyond])
            readable[beyond] = np.isclose(back, times.log[beyond], rtol=1e-12, atol=0.0)
        return np.asarray(readable)
