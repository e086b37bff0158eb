"""Axes. Each maps its values onto 0 to 1 itself, so that any size of number can be drawn."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from lifemath.arrays import Array
from lifemath.plots.formatting import number, percent, times_ten_to

_LARGEST = 1.7e308
# Roughly how many characters of tick labels fit in an inch.
_CHARACTERS = 12.5
# In the order in which they claim room on probability paper.
_SHARES = (0.5, 0.1, 0.01, 0.9, 0.99, 1e-3, 0.999, 1e-4, 0.9999, 0.05, 0.2, 0.02, 0.3, 0.7, 0.95)
_FAR_SHARES = (*(10.0**-k for k in range(5, 21)), *(1 - 10.0**-k for k in range(5, 13)))
_SPARE_SHARES = (0.005, 0.002, 0.8, 0.4, 0.6, 0.03, 5e-4, 2e-4)

Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class Axis:
    """A linear axis from `first` to `last`. It chooses its ticks unless it has `fixed_ticks`."""

    label: str
    first: float
    last: float
    fixed_ticks: Sequence[float] | None = None

    is_log = False

    def transform(self, values: Array) -> Array:
        return 0.5 * values

    @np.errstate(all="ignore")
    def place(self, values: Array) -> Array:
        first, last = self.transform(np.array([self.first, self.last]))
        return np.asarray((self.transform(np.asarray(values, float)) - first) / (last - first))

    def grid(self, points: int = 400) -> Array:
        share = np.linspace(0.0, 1.0, points)
        return self.first * (1.0 - share) + self.last * share

    def ticks(self, inches: float, horizontal: bool) -> Ticks:
        """Labelled values that do not collide on an axis this long."""
        if self.fixed_ticks is not None:
            return self._spaced(
                [(mark, number(mark)) for mark in self.fixed_ticks], inches, horizontal
            )
        ticks: Ticks = []
        room = max(int(1.5 * inches), 4) if horizontal else round(2.4 * inches)
        for most in range(room + 1, 1, -1):
            ticks = _round_ticks(self.first, self.last, most)
            if len(self._spaced(ticks, inches, horizontal)) == len(ticks):
                break
        return self._spaced(ticks, inches, horizontal)

    def minor_ticks(self) -> list[float]:
        return []

    def _spaced(
        self, wanted: Iterable[tuple[float, str]], inches: float, horizontal: bool
    ) -> Ticks:
        """Keep each wanted tick that is on the axis and clear of those kept before it."""
        taken: list[tuple[float, float, tuple[float, str]]] = []
        for tick in wanted:
            at = inches * float(self.place(np.array(tick[0])))
            reach = (len(tick[1]) + 1.5) / (2 * _CHARACTERS) if horizontal else 0.095
            clear = all(abs(at - other) >= reach + room for other, room, _ in taken)
            if clear and -1e-9 <= at <= inches + 1e-9:
                taken.append((at, reach, tick))
        return [tick for *_, tick in sorted(taken)]


@dataclass(frozen=True)
class LogAxis(Axis):
    is_log = True

    def transform(self, values: Array) -> Array:
        return np.log10(np.maximum(values, 0.0))

    def grid(self, points: int = 400) -> Array:
        return np.geomspace(self.first, self.last, points)

    @property
    def _decades(self) -> range:
        return range(math.floor(math.log10(self.first)), math.floor(math.log10(self.last)) + 1)

    def _multiples(self, multiples: Sequence[float], every: int = 1) -> list[float]:
        values = (float(f"{m}e{k}") for k in self._decades if k % every == 0 for m in multiples)
        return [value for value in values if self.first <= value <= self.last]

    def ticks(self, inches: float, horizontal: bool) -> Ticks:
        is_short = 3 * self.first <= self.last < 30 * self.first
        if self.fixed_ticks is None and is_short and 1e-4 <= self.first < self.last < 1e6:
            # It holds too few of 1, 2 and 5, and even steps would leave its low end bare.
            multiples = (1, 2, 5, 3, 7, 1.5) if self.last < 10 * self.first else (1, 2, 5, 3, 7)
            values = [value for m in multiples for value in self._multiples((m,))]
            return self._spaced([(value, number(value)) for value in values], inches, horizontal)
        if self.fixed_ticks is not None or len(self._multiples((1, 2, 5))) < 3:
            return super().ticks(inches, horizontal)
        ticks: Ticks = []
        for choice in (((1, 2, 5), 1), *(((1,), n) for n in (1, 2, 3, 5, 10, 20, 50, 100, 200))):
            values = self._multiples(*choice)
            short = all(1e-4 <= value < 1e6 for value in values)
            ticks = [(value, number(value) if short else _as_power(value)) for value in values]
            if len(self._spaced(ticks, inches, horizontal)) == len(ticks) <= 2.4 * inches:
                break
        return ticks if len(ticks) > 1 else super().ticks(inches, horizontal)

    def minor_ticks(self) -> list[float]:
        few = self.fixed_ticks is None and len(self._decades) <= 6
        return self._multiples(range(1, 10)) if few else []


@dataclass(frozen=True)
class PaperAxis(Axis):
    """The axis of probability paper, on which a share failed is drawn at its `height`."""

    height: Callable[[Array], Array] = np.asarray
    share: Callable[[Array], Array] = np.asarray
    """The inverse of `height`."""

    def transform(self, values: Array) -> Array:
        return self.height(values)

    def ticks(self, inches: float, horizontal: bool) -> Ticks:
        shares = (*_SHARES, *_FAR_SHARES, *_SPARE_SHARES)
        ticks = self._spaced([(p, percent(p)[:-1]) for p in shares], inches, horizontal)
        return ticks if len(ticks) > 1 else super().ticks(inches, horizontal)


@dataclass(frozen=True)
class ReciprocalAxis(Axis):
    """Even in the reciprocal of the distance above `zero`, as for absolute temperature."""

    zero: float = 0.0

    def transform(self, values: Array) -> Array:
        return -1.0 / np.maximum(values - self.zero, 1e-300)

    def inverse(self, places: Array) -> Array:
        return self.zero - 1.0 / np.minimum(places, -1e-300)

    def grid(self, points: int = 400) -> Array:
        first, last = self.transform(np.array([self.first, self.last])).tolist()
        return self.inverse(np.linspace(first, last, points))


@dataclass(frozen=True)
class NamedAxis(Axis):
    """Categories, at 0, 1, 2 and so on."""

    names: Sequence[str] = ()

    def ticks(self, inches: float, horizontal: bool) -> Ticks:
        room = max(int(_CHARACTERS * inches / len(self.names)) - 1, 3)
        short = (name if len(name) <= room else f"{name[: room - 1]}…" for name in self.names)
        return [(float(place), name) for place, name in enumerate(short)]


def paper_axis(
    shares: Array, height: Callable[[Array], Array], share: Callable[[Array], Array]
) -> Axis:
    """The line and its band get some room beyond the points, and a lone point gets a scale."""
    heights = height(shares)
    span = axis_over("", heights - 0.5, heights + 0.5) if np.isfinite(heights).any() else None
    first, last = share(np.array([span.first, span.last])) if span else (0.01, 0.99)
    first, last = max(first, 1e-300), min(last, 1 - 1e-15)
    return PaperAxis("Share failed (%)", first, last, height=height, share=share)


@np.errstate(all="ignore")
def axis_over(label: str, *values: Array | float, log: bool = False, margin: float = 0.03) -> Axis:
    """An axis that holds the finite `values`, with a margin except at an end that is 0."""
    held = np.concatenate([np.ravel(value) for value in values])
    held = held[np.isfinite(held) & ((held > 0) | (not log))]
    first, last = (float(held.min()), float(held.max())) if held.size else (1.0, 1.0)
    alone = last - first <= 1e-13 * max(abs(first), abs(last)) + 1e-320
    if log:
        factor = 2.0 if alone else math.exp(margin * (math.log(last) - math.log(first)))
        return LogAxis(label, max(first / factor, 5e-324), min(last * factor, _LARGEST))
    if alone:
        room = 0.5 * abs(first) if abs(first) > 1e-300 else 1.0
        return Axis(label, max(first - room, -_LARGEST), min(last + room, _LARGEST))
    room = margin * last - margin * first
    return Axis(label, first and max(first - room, -_LARGEST), min(last + room, _LARGEST))


def share_axis(label: str) -> Axis:
    return Axis(label, -0.02, 1.02, (0, 1, 0.2, 0.4, 0.6, 0.8))


def _as_power(value: float) -> str:
    mantissa, _, power = f"{value:.0e}".partition("e")
    return times_ten_to(mantissa, int(power))


def _round_ticks(first: float, last: float, most: int) -> Ticks:
    """Multiples of 1, 2 or 5 times a power of ten, in exact decimals."""
    low, high = Decimal(repr(float(first))), Decimal(repr(float(last)))
    least = (high - low) / most
    step = next(s for m in (1, 2, 5, 10) if (s := Decimal(m).scaleb(least.adjusted())) >= least)
    values = [step * k for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    size = max(map(abs, values), default=step).adjusted()
    places = -int(step.normalize().as_tuple().exponent)
    if -4 <= size < 7 or (size > 0 and places > -3):
        return [(float(v), f"{v:,.{max(places, 0)}f}".replace("-", "−")) for v in values]
    mantissas = (f"{v.scaleb(-size):.{max(places + size, 0)}f}".replace("-", "−") for v in values)
    return [
        (float(v), times_ten_to(f" {mantissa}", size).strip() if v else "0")
        for v, mantissa in zip(values, mantissas, strict=True)
    ]
