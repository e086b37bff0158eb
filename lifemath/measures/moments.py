"""Raw and central moments, cumulants, and the summaries made of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lifemath.arrays import Array, read_floats, reject
from lifemath.distributions.curve import Curve
from lifemath.errors import InputError
from lifemath.estimates import Estimate
from lifemath.measures.divergence import Convergence, singularities
from lifemath.measures.variable import Variable, subtract
from lifemath.quadrature import ROWS_AT_ONCE, expect

MOST_ORDERS = 200
LARGEST_ORDER = 200

# The mean is within one standard deviation of the median, so up to this order, moments about the
# median give the central ones with no loss.
_SUMMARY_ORDER = 4
_POOR_ERROR = 1e-8
# At an index, X^order and the density cancel, and beyond these log odds leave only rounding.
_SLOW_REACH = 1e9
_SUMMARIES = ("mean", "variance", "sd", "skewness", "kurtosis")

# An estimate of a finite moment, or else an infinity, or None where it is undefined.
_Moment = Estimate | float | None


@dataclass(frozen=True)
class Moments:
    """A divergent moment is infinite, and an undefined one None. The kurtosis is not the excess.

    `raw`, `central` and `cumulants` have an entry for each of `orders`. The last two exist only
    for whole orders from 1.
    """

    mean: float | None
    variance: float | None
    sd: float | None
    skewness: float | None
    kurtosis: float | None
    orders: list[float]
    raw: list[float | None]
    central: list[float | None]
    cumulants: list[float | None]
    warnings: list[str]

    def __str__(self) -> str:
        lines = [_row(name, getattr(self, name)) for name in _SUMMARIES]
        if self.orders:
            rows = zip(self.orders, self.raw, self.central, self.cumulants, strict=True)
            lines += ["", _row("order", "raw", "central", "cumulant")]
            lines += [_row(f"{order:.10g}", *values) for order, *values in rows]
        return "\n".join(lines + [f"Warning: {warning}" for warning in self.warnings])


def _row(label: str, *cells: float | str | None) -> str:
    texts = (f"{cell:.10g}" if isinstance(cell, float) else cell or "undefined" for cell in cells)
    return f"{label:<12}" + "".join(f"{text:>18}" for text in texts)


def moments(curve: Curve, orders: ArrayLike = ()) -> Moments:
    asked = _read_orders(curve, orders)
    with np.errstate(all="ignore"):
        table = _Table(curve, asked)
    variance = table.central(2)
    sd = variance**0.5 if isinstance(variance, Estimate) else variance
    log_sd = sd.log_size if isinstance(sd, Estimate) else -math.inf
    report = _Report(table.undecided)

    def centred(kind: str, moment: _Moment, order: float) -> float | None:
        return report.number(f"{kind} of order {order:g}", moment, order * log_sd)

    def raw(name: str, order: float) -> float | None:
        may_vanish = curve.support[0] < 0 < order
        return report.number(name, table.raw(order), order * log_sd if may_vanish else -math.inf)

    cumulants = table.cumulants() if asked else {}
    return Moments(
        mean=raw("mean", 1.0),
        variance=report.number("variance", variance),
        sd=report.number("standard deviation", sd),
        skewness=report.number("skewness", table.standardised(3), 0.0),
        kurtosis=report.number("kurtosis", table.standardised(4)),
        orders=asked,
        raw=[raw(f"raw moment of order {order:g}", order) for order in asked],
        central=[centred("central moment", table.central(order), order) for order in asked],
        cumulants=[centred("cumulant", cumulants.get(order), order) for order in asked],
        warnings=list(report.warnings),
    )


def _read_orders(curve: Curve, orders: ArrayLike) -> list[float]:
    loc = ("orders",)
    array = np.atleast_1d(read_floats(orders, loc))
    if array.ndim > 1:
        raise InputError("orders must be a flat list of numbers.", loc)
    if array.size > MOST_ORDERS:
        raise InputError(
            f"orders has {array.size} entries: ask for {MOST_ORDERS} at most.", (*loc, MOST_ORDERS)
        )
    if array.size:
        remedy = f"give an order from -{LARGEST_ORDER} to {LARGEST_ORDER}."
        reject(~(np.abs(array) <= LARGEST_ORDER), array, loc, remedy)
    if curve.support[0] < 0:
        remedy = "this variable can be negative, so it has moments only of whole orders."
        reject(array % 1 != 0, array, loc, remedy)
    return [float(order) for order in array]


class _Table:
    """Every moment that the summaries and `orders` need, integrated together."""

    def __init__(self, curve: Curve, orders: Sequence[float]) -> None:
        self._variable = Variable(curve)
        self._highest = int(max([_SUMMARY_ORDER, *(r for r in orders if r.is_integer())]))
        self._reach = math.inf
        self._divergent: dict[float, float | None] = {}
        self.undecided: list[float] = []
        whole = range(1, self._highest + 1)
        for order in dict.fromkeys((*whole, *orders)):
            self._decide(curve, order)
        powers = [r for r in dict.fromkeys((1.0, *orders)) if r and r not in self._divergent]
        count = sum(order not in self._divergent for order in whole)
        raw, about = self._integrate(powers, min(count, _SUMMARY_ORDER), Estimate(0.0))
        if count > _SUMMARY_ORDER:
            about = self._integrate([], count, about[0])[1]
        self._raw = {0.0: Estimate(1.0), **dict(zip(powers, raw, strict=True))}
        self._central = _about_the_mean(about)

    def _decide(self, curve: Curve, order: float) -> None:
        signs = set()
        for verdict, sign in singularities(curve, order):
            if verdict is Convergence.SLOW:
                self._reach = _SLOW_REACH
            elif verdict is not Convergence.FINITE:
                signs.add(sign)
            if verdict is Convergence.UNDECIDED:
                self.undecided.append(order)
        if signs:
            self._divergent[order] = signs.pop() * math.inf if len(signs) == 1 else None

    def _integrate(
        self, powers: Sequence[float], count: int, offset: Estimate
    ) -> tuple[list[Estimate], list[Estimate]]:
        """E[X^r] for each power, and E[(X - median - offset)^k] for k from 1 to `count`."""
        exponents = np.array([*powers, *range(1, count + 1)], dtype=float)[:, None]
        source = [0] * len(powers) + [1] * count

        def integrand(rows: slice, odds: Array) -> tuple[Array, Array]:
            x, gap = self._variable.at(odds)
            gap = subtract(gap, offset.log_size, math.copysign(1.0, offset.digits))
            logs, signs = np.array(((x[0], gap[0]), (x[1], gap[1]))).take(source[rows], axis=1)
            return exponents[rows] * logs, np.where(exponents[rows] % 2 == 1, signs, 1.0)

        found: list[Estimate] = []
        for start in range(0, len(source), ROWS_AT_ONCE):
            found += expect(partial(integrand, slice(start, start + ROWS_AT_ONCE)), self._reach)
        return found[: len(powers)], found[len(powers) :]

    def _in_time(self, moment: Estimate, order: float) -> Estimate:
        return moment.scaled(order * self._variable.log_unit)

    def raw(self, order: float) -> _Moment:
        if order in self._divergent:
            return self._divergent[order]
        return self._in_time(self._raw[order], order)

    def central(self, order: float) -> _Moment:
        if order < 1 or order % 1:
            return None
        if order in self._divergent:
            return None if order == 1 else self._divergent[order]
        return self._in_time(self._central[int(order)], order)

    def standardised(self, order: int) -> _Moment:
        if 2 in self._divergent:
            return None
        if order in self._divergent:
            return self._divergent[order]
        return self._central[order].times(self._central[2] ** (-0.5 * order))

    def cumulants(self) -> dict[float, _Moment]:
        """By order. One that is a difference of infinities is left out."""
        central = self._central
        finite: dict[int, Estimate] = {}
        for n in range(2, len(central)):
            lower = (
                finite[k].times(central[n - k], -math.comb(n - 1, k - 1)) for k in range(2, n - 1)
            )
            finite[n] = sum(lower, central[n])
        found: dict[float, _Moment] = {n: self._in_time(value, n) for n, value in finite.items()}
        for n in range(len(central), min(max(len(central) + 1, 3), self._highest) + 1):
            found[n] = self._divergent[n]
        found[1] = self.raw(1.0)
        return found


def _about_the_mean(about: list[Estimate]) -> list[Estimate]:
    """Central moments from order 0, given moments from order 1 about a point near the mean."""
    if not about:
        return [Estimate(1.0)]
    known, shifts = [Estimate(1.0), *about], [Estimate(1.0)]
    for _ in about:
        shifts.append(shifts[-1].times(about[0], -1.0))
    central = [Estimate(1.0), Estimate(0.0)]
    for n in range(2, len(known)):
        terms = (known[k].times(shifts[n - k], math.comb(n, k)) for k in range(n))
        central.append(sum(terms, known[n]))
    return central


class _Report:
    """Turns moments into floats, and keeps what the caller should know about them."""

    def __init__(self, undecided: Sequence[float]) -> None:
        self.warnings = dict.fromkeys(
            f"Order {order:g} lies exactly at an index of the distribution. Its moment is given "
            "as infinite, but a logarithmic factor could make it finite."
            for order in undecided
        )

    def number(self, name: str, moment: _Moment, log_least_size: float = -math.inf) -> float | None:
        if not isinstance(moment, Estimate):
            return moment
        value, error = float(moment), moment.relative_error(log_least_size)
        # So far out of range, even an error in the leading digit changes nothing.
        surely_huge = math.isinf(value) and math.log1p(error) < 1e-6 * moment.log_size
        if math.isnan(value) or not (error < 1 or surely_huge):
            self._warn(f"The {name} is finite, but no digit of it could be computed.")
            return None
        if math.isinf(value):
            size = f"about 10^{moment.log_size / math.log(10):.6g}"
            self._warn(f"The {name} is finite, {size}, but too large for a float.")
        elif value == 0 and moment.relative_error() < 1 and moment.digits:
            self._warn(f"The {name} is not 0, but too small for a float.")
        elif error > _POOR_ERROR:
            self._warn(f"The {name} may have a relative error of {error:.0e}.")
        return value

    def _warn(self, message: str) -> None:
        self.warnings[message] = None
