"""Links: increasing maps of the real line, from one variate to the next."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.growth import Ends, Growth, Stretch
from lifemath.distributions.laws import CLOGLOG, LOGLOG, ODDS, Law, Scale, no_slope, reflect
from lifemath.logspace import Mapped, flip


class Link(ABC):
    """An increasing map. Its value, though not its slope, must be right at infinity."""

    @abstractmethod
    def forward(self, v: Array) -> Mapped: ...

    @abstractmethod
    def inverse(self, y: Array) -> Array: ...

    @abstractmethod
    def growth(self, variate: Ends) -> Ends:
        """The growth of exp|y| at each end, given that of exp|v|."""

    @property
    def stretch(self) -> Stretch:
        return Stretch.OTHER

    def far_tail(self, size: float) -> Real:
        """As `Law.far_tail`."""
        return size


@dataclass(eq=False)
class Shift(Link):
    """y = v + by. If it stands for raising F or S to an exponent, that is `power`."""

    by: Real
    power: Real | None = None

    stretch = Stretch.LINEAR

    def forward(self, v: Array) -> Mapped:
        return v + self.by, no_slope

    def inverse(self, y: Array) -> Array:
        return y - self.by

    def growth(self, variate: Ends) -> Ends:
        def end(growth: Growth, log_factor: float) -> Growth:
            if self.power is not None and log_factor == np.log(self.power):
                return growth.scaled(log_factor, float(self.power))
            return growth.scaled(log_factor)

        return end(variate[0], -float(self.by)), end(variate[1], float(self.by))


@dataclass(frozen=True, eq=False)
class Multiply(Link):
    by: Real

    stretch = Stretch.LINEAR

    def forward(self, v: Array) -> Mapped:
        return v * self.by, lambda: np.log(self.by)

    def inverse(self, y: Array) -> Array:
        return y / self.by

    def growth(self, variate: Ends) -> Ends:
        return variate[0] ** float(self.by), variate[1] ** float(self.by)


@dataclass(frozen=True, eq=False)
class Convert(Link):
    """The same probability, expressed on another scale."""

    source: Law
    target: Scale

    def forward(self, v: Array) -> Mapped:
        return convert(self.source, self.target, v)

    def inverse(self, y: Array) -> Array:
        if isinstance(self.source, Scale):
            return convert(self.target, self.source, y)[0]
        return self.source.from_odds(self.target.odds(y)[0])

    def growth(self, variate: Ends) -> Ends:
        return self.target.variate(self.source.tails(variate))

    @cached_property
    def stretch(self) -> Stretch:
        if self.target.stretch is Stretch.LINEAR:
            return self.source.stretch
        return Stretch.LOG if self.source.stretch is Stretch.LINEAR else Stretch.OTHER

    def far_tail(self, size: float) -> Real:
        return self.source.far_tail(size)


@dataclass(frozen=True, eq=False)
class Mirrored(Link):
    """A link applied to -v: what it does to S, this does to F."""

    link: Link

    def forward(self, v: Array) -> Mapped:
        return reflect(self.link.forward(-v))

    def inverse(self, y: Array) -> Array:
        return -self.link.inverse(-y)

    def growth(self, variate: Ends) -> Ends:
        return self.link.growth(variate[::-1])[::-1]


_SCALES = (ODDS, CLOGLOG, LOGLOG)
_BETWEEN_SCALES: dict[tuple[Law, Scale], Convert] = {
    (source, target): Convert(source, target) for source in _SCALES for target in _SCALES
}


def conversion(source: Law, target: Scale) -> Convert:
    return _BETWEEN_SCALES.get((source, target)) or Convert(source, target)


def convert(source: Law, target: Scale, z: Array) -> Mapped:
    if source is target:
        return z, no_slope
    if source is CLOGLOG and target is LOGLOG:
        return reflect(flip(z))
    if source is LOGLOG and target is CLOGLOG:
        return flip(-z)
    if target is ODDS:
        return source.odds(z)
    odds, first = source.odds(z)
    value, second = target.read_odds(odds)
    return value, lambda: first() + second()
