"""The link that evaluates any formula, for the part of it that no exact link matches."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from lifemath.arrays import Array, Mask, Real, gather
from lifemath.checkpoints import checkpoint
from lifemath.distributions.formulas.asymptotics import Lead, leading_term, raised
from lifemath.distributions.formulas.domains import LOWER, UPPER
from lifemath.distributions.formulas.more_digits import FAR, more_digits
from lifemath.distributions.formulas.ratio import Ratio
from lifemath.distributions.formulas.signed_logs import VAST, Signed, Values
from lifemath.distributions.growth import UNKNOWN, Ends, Growth
from lifemath.distributions.links import Link
from lifemath.logspace import Mapped
from lifemath.roots import invert

# Floats must give this relative error for one member, and this for the many that a search tries.
_TOLERANCE, _ROUGH_TOLERANCE = 2e-11, 1e-6
_ROUNDING = 2e-15
# Log odds so vast that no cancelled factor shows in their digits.
_BEYOND_CANCELLING = 1e40
# Below these log odds, a complement has too few digits of the probability.
_EARLY, _ROUGH_EARLY = -5.0, -13.0
# Every node keeps its arrays until the slope is known, so this many points times nodes at once.
_MOST_CELLS = 2_000_000
# Newton steps for all points, then for those that are left, and then with halving.
_BUDGETS = (6, 10, 120)
_FAR_VARIATES, _FAR_LOGS = np.array([250.0, 500.0]), np.array([1e50, 1e100])


class _Estimate(NamedTuple):
    """The variate in floats, a function that gives its slope, and its error if that is notable."""

    y: Array
    slope: Callable[[], Array]
    error: Real


@dataclass(frozen=True, eq=False)
class FormulaLink(Link):
    """From the domain's variate to the log of `ratio`. It is NaN where the formula is no cdf.

    Arrays of parameters, as a search tries them, get floats only, and NaN where those fail.
    """

    ratio: Ratio
    params: Values
    is_single: bool

    @classmethod
    def of(cls, ratio: Ratio, params: Values) -> "FormulaLink":
        own = {name: params[name] for name in ratio.names}
        return cls(ratio, own, not any(map(np.ndim, params.values())))

    def _at(self, mask: Mask) -> "FormulaLink":
        if self.is_single:
            return self
        return replace(self, params={n: gather(p, mask) for n, p in self.params.items()})

    def _is_lost(self, found: _Estimate) -> Mask:
        tolerance = _TOLERANCE if self.is_single else _ROUGH_TOLERANCE
        if np.max(found.error, initial=0.0) <= tolerance:
            return np.isnan(found.y)
        allowed = tolerance * np.maximum(1.0, 0.02 * np.abs(found.y))
        lost: Mask = ~(found.error <= allowed) & ~(np.abs(found.y) > _BEYOND_CANCELLING)
        return lost

    def forward(self, v: Array, *, repeated: bool = False) -> Mapped:
        """`repeated` says that more calls will come near these points."""
        y, slope, _ = found = self.in_floats(v)
        lost = self._is_lost(found)
        if self.is_single and np.ndim(found.error):
            # A probability that merely rounded to 1, while its complement was lost.
            lost |= np.isinf(y) & np.isinf(found.error) & (np.abs(v) < FAR)
        if not np.count_nonzero(lost):
            return y, lambda: np.log(slope())
        lost &= np.isfinite(v)
        before, logs = y.copy(), np.full(np.count_nonzero(lost), np.nan)
        y[lost] = np.nan
        if self.is_single:
            # Rows come from a search of the family beneath, whose wildest points do not matter.
            lost &= (v.ndim < 2) | (np.abs(v) < FAR)
            slow = more_digits(self.ratio, tuple(map(float, self.params.values())))
            again, logs = slow.at(v[lost], repeated=repeated or v.ndim > 1)
            # Where all digits are lost, floats still show in which tail.
            rough = before[lost]
            again = np.where(np.isinf(again) & (rough * again < 0), -again, again)
            y[lost] = np.where(np.isnan(again) & (np.abs(rough) > 1e15), rough, again)

        def log_slope() -> Array:
            every = np.log(slope())
            every[lost] = logs
            return every

        return y, log_slope

    def in_floats(self, v: Array) -> _Estimate:
        """The complement serves for most points, and the probability itself where that is small."""
        shape = np.broadcast_shapes(v.shape, *map(np.shape, self.params.values()))
        if math.prod(shape) * self.ratio.size > _MOST_CELLS:
            return self._in_pieces(v, shape)
        y, slope, error = self._side(-1, v)
        if len(self.ratio.sides) == 2:
            least, most = (_EARLY, 1.0) if self.is_single else (_ROUGH_EARLY, 50.0)
            early = ~((y > least) & (error < most * _TOLERANCE))
            if np.count_nonzero(early):
                return self._with_early(_Estimate(y, slope, error), v, early)
        return _Estimate(y, slope, error)

    def _in_pieces(self, v: Array, shape: tuple[int, ...]) -> _Estimate:
        found, step = np.empty((3, math.prod(shape))), _MOST_CELLS // self.ratio.size
        v, *flat = (np.broadcast_to(a, shape).ravel() for a in (v, *self.params.values()))
        for start in range(0, v.size, step):
            part = slice(start, start + step)
            params = {name: p[part] for name, p in zip(self.params, flat, strict=True)}
            some = self if self.is_single else replace(self, params=params)
            y, slope, error = some.in_floats(v[part])
            found[:, part] = np.broadcast_arrays(y, slope(), error)
        return _Estimate(
            found[0].reshape(shape), found[1].reshape(shape).copy, found[2].reshape(shape)
        )

    def _with_early(self, late: _Estimate, v: Array, early: Mask) -> _Estimate:
        y, slope, error = late.y, late.slope, late.error + np.zeros_like(late.y)
        own = self._at(early)._side(0, np.broadcast_to(v, y.shape)[early])
        own_doubt, late_doubt = (
            np.fmin(errors + _ROUNDING * (1.0 + np.exp(side * logs)) + 0.0 * np.sign(logs), np.inf)
            for side, logs, errors in ((1.0, own.y, own.error), (-1.0, y[early], error[early]))
        )
        better = own_doubt <= late_doubt
        error[early] = np.minimum(own_doubt, late_doubt)
        early[early] = better
        y[early] = own.y[better]

        def joined() -> Array:
            every = slope()
            every[early] = own.slope()[better]
            return every

        return _Estimate(y, joined, error)

    def _side(self, index: int, v: Array) -> _Estimate:
        ratio, sign = self.ratio, self.ratio.sides[index][0]
        checkpoint()
        variables = ratio.domain.read(v)
        found, log_slope = ratio.programs[index].run(self.params, variables, self.is_single)
        size = _checked(found)
        rest = -np.expm1(size) if len(ratio.sides) == 2 else np.float64(1.0)
        y = np.where(np.isinf(v), v, sign * (size - np.log(rest)))

        def slope() -> Array:
            own = log_slope(ratio.domain.log_slopes(v, variables)) * (sign / rest)
            return np.where(np.abs(y) < VAST, own, np.nan)

        return _Estimate(y, slope, 0.0 if found.error is None else found.error / np.abs(rest))

    def _roughly(self, v: Array) -> Mapped:
        y, slope, _ = self.in_floats(v)
        return np.where(np.isnan(y), v * np.inf, y), lambda: np.log(slope())

    def roughly_inverse(self, y: Array) -> tuple[Array, Mask]:
        """v from floats alone, and where that may be wrong. A few points need many more steps."""
        shape = np.broadcast_shapes(y.shape, *map(np.shape, self.params.values()))
        y, found, left = np.broadcast_to(y, shape), np.full(shape, 0.1), np.ones(shape, np.bool_)
        doubtful = left.copy()
        for budget in _BUDGETS[: 2 + self.is_single]:
            some, goal = self._at(left), y[left]
            v = invert(some._roughly, goal, found[left], flats=budget > 50, budget=budget)
            there = some.in_floats(v)
            step = (goal - there.y) / there.slope()
            missed = ~(np.abs(goal - there.y) < 1e-9 * (1.0 + np.abs(goal))) & np.isfinite(goal)
            missed &= ~(np.abs(step) < 1e-15 * np.abs(v))
            found[left] = np.where(missed | ~(np.abs(step) < 1e-6 * (1 + np.abs(v))), v, v + step)
            doubtful[left] = missed | (some._is_lost(there) & np.isfinite(goal))
            left[left] = missed
            if not missed.any():
                break
        return found, doubtful

    def inverse(self, y: Array) -> Array:
        found, doubtful = self.roughly_inverse(y)
        if not self.is_single:
            found[doubtful] = np.nan
        elif doubtful.any():
            exactly = partial(self.forward, repeated=True)
            # Floats that are all noise can leave a start anywhere.
            start = np.clip(found[doubtful], -FAR, FAR)
            found[doubtful] = invert(exactly, y[doubtful], start, flats=True)
        return found

    def growth(self, variate: Ends) -> Ends:
        return self._growth(LOWER, variate[LOWER]), self._growth(UPPER, variate[UPPER])

    def _growth(self, end: int, given: Growth) -> Growth:
        ratio, size = self.ratio, Lead.of_growth(given)
        sign, node = ratio.sides[-end]
        if size and size.trend > 0:
            lead = leading_term(node, self.params, ratio.domain.leads(end, size))
            if lead and lead.sign > 0:
                lead = raised(lead, sign if end else -sign)
                return lead.growth() if lead.trend > 0 else UNKNOWN
        return self._pure_growth(1.0 if end else -1.0, given)

    def _pure_growth(self, side: float, given: Growth) -> Growth:
        """Where leading terms cancel, the tail or its log may still be an exact power of exp|v|.

        That shows as the same slope, to rounding, at two points that are very far apart.
        """
        for level, far in enumerate((side * _FAR_VARIATES, None)):
            v = self.roughly_inverse(side * _FAR_LOGS)[0] if far is None else far
            y, log_slope = self.forward(v)
            sizes = np.log(side * y) if level else side * y
            first, last = np.exp(log_slope() - level * sizes)
            if 0 < last < math.inf and math.isclose(first, last, rel_tol=1e-11) and v[0] != v[1]:
                power = float(f"{last:.12g}")
                found = (given**power).scaled(float(sizes[0] - power * side * v[0]))
                return found.exp() if level else found
        # The same for a power of v itself, which is how a heavy tail on the real line shows.
        y, log_slope = self.forward(side * _FAR_LOGS)
        first, last = np.exp(log_slope()) * _FAR_LOGS
        if 0 < last < math.inf and math.isclose(first, last, rel_tol=1e-11):
            power = float(f"{last:.12g}")
            return (given.log() ** power).scaled(float(side * y[0] - power * np.log(_FAR_LOGS[0])))
        return UNKNOWN


def _checked(side: Signed) -> Real:
    """The log, and NaN where the value is surely negative."""
    if type(side.sign) is float and side.sign > 0:
        return side.log
    noise = False if side.error is None else side.error > 0.1
    return np.where((side.sign > 0) | noise | (side.log == -np.inf), side.log, np.nan)
