"""The commonest fit: one sample, under a family that is a straight line on probability paper.

With z = a t + b on the standardised time or log time t, log L is concave in (a, b) under every kind
of censoring. It is a polynomial in the failures' z plus sums over H, so a pass needs no sorting,
and Newton's method runs on plain floats. `two_parameter_likelihood` serves batches and longer
chains.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifemath.arrays import BLOCK, Array, Mask, Real
from lifemath.data.observations import Data
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.baselines.normal import NORMAL_LAW
from lifemath.distributions.family import Family
from lifemath.distributions.laws import CLOGLOG, ODDS, Law
from lifemath.estimation.models.estimates import Optimum
from lifemath.estimation.models.exact.solvers import (
    FIRM_ERROR,
    LOG_FLOAT_RANGE,
    LONGEST_SHIFT,
    MOST_FALL,
    MOST_RISE,
)
from lifemath.estimation.models.exact.two_parameter_likelihood import HIGHEST_START, read_straight
from lifemath.logspace import exp, expm1, log, log1p
from lifemath.optimize.verdict import Status
from lifemath.special.stirling import LOG_ROOT_2PI

_ACCEPTS = frozenset({"right", "left", "interval", "entry"})
_BUDGET = 30
_PRECISION = 1e-6
# A large sample starts from the fit to about this many of its rows.
_PILOT_ROWS = 2000
# Across less than this, on the standardised axis, a difference of two H loses too many digits.
_NARROW = 1e-5
# Late entry breaks concavity. An optimum is then taken only where the hazard spent before entry is
# below this for each unit, and where it beats a constant hazard on the axis by this much.
_MOST_SPENT, _CLEAR_LEAD = 1.0, 4.0

# -log L, its slopes in a and b, and the Hessian's entries aa, ab and bb.
Measured = tuple[float, float, float, float, float, float]
# H, its slope and its curvature, all at z.
Hazards = Callable[[Array], tuple[Array, Array, Array]]


def _extreme(z: Array) -> tuple[Array, Array, Array]:
    hazard = exp(z)
    return hazard, hazard, hazard


def _logistic(z: Array) -> tuple[Array, Array, Array]:
    odds = exp(z)
    sf = 1.0 / (1.0 + odds)
    cdf = odds * sf
    return log1p(odds), cdf, cdf * sf


def _normal(z: Array) -> tuple[Array, Array, Array]:
    spent = -NORMAL_LAW.logsf(z)
    hazard = exp(spent - 0.5 * z * z - LOG_ROOT_2PI)
    return spent, hazard, hazard * (hazard - z)


class LawTerms(NamedTuple):
    """log f is `constant` + `linear` z - `square` z^2 / 2 - `spent` H(z)."""

    hazards: Hazards
    constant: float
    linear: float
    square: float
    spent: int
    # Roughly where z lies, for the start.
    median: float
    spread: float


LAW_TERMS: dict[Law | None, LawTerms] = {
    CLOGLOG: LawTerms(_extreme, 0.0, 1.0, 0.0, 1, -0.4, 1.1),
    ODDS: LawTerms(_logistic, 0.0, 1.0, 0.0, 2, 0.0, 1.6),
    NORMAL_LAW: LawTerms(_normal, -LOG_ROOT_2PI, 0.0, 1.0, 0, 0.0, 0.9),
}


def solve_location_scale(family: Family, data: Data) -> Optimum | None:
    """The optimum, or None if these are not such a model and data, or it is not plain to find."""
    law = LAW_TERMS.get(family.paper) if len(family.names) <= 2 and family.unimodal else None
    kinds = set(data.censoring)
    if law is None or not kinds <= _ACCEPTS or ("entry" in kinds and kinds & {"left", "interval"}):
        return None
    sums = _Sums(law, family, data, np.s_[:])
    if not sums.is_sound:
        return None
    only = family.build(1.0).axis if len(family.names) == 1 else None
    start = sums.start(float(only.shape) if isinstance(only, LogAxis) else None)
    if not only and (stride := data.rows // _PILOT_ROWS) > 2:
        pilot = _Sums(law, family, data, np.s_[::stride])
        if pilot.is_sound and (rough := _descend(pilot, *pilot.start(None), 1e-2, False)):
            slope = rough[0] / pilot.spread
            start = slope * sums.spread, rough[1] + slope * (sums.centre - pilot.centre)
    if not (best := _descend(sums, *start, _PRECISION, bool(only))):
        return None
    a, b, (value, _, _, aa, ab, bb) = best
    if kinds - {"right"} and not sums.is_firm(a, b, best[2], bool(only)):
        return None
    params, factor = {}, list[tuple[Real, ...]]()
    for parameter in family.parameters:
        free, by_a, by_b = read_straight(parameter, a, b, sums.centre, sums.spread)
        if isinstance(only, LogAxis):
            free -= float(parameter.unit) * only.log_scale
            factor.append((by_b / math.sqrt(bb),))
        else:
            factor.append((by_a / aa**0.5, (by_b - by_a * ab / aa) / (bb - ab * ab / aa) ** 0.5))
        if parameter.lower == 0 and abs(float(free)) > LOG_FLOAT_RANGE:
            return None
        params[parameter.name] = float(parameter.constrain(free))
    jacobian = sums.exact * math.log(sums.spread) + (0.0 if family.on_real_line else sums.total)
    return Optimum(Status.CONVERGED, params, value + jacobian, np.array(factor))


class _Sums:
    """The sums that the likelihood of some `rows` needs.

    `exact` counts the exact failures, and `total` adds up their times on the axis.
    """

    def __init__(self, law: LawTerms, family: Family, data: Data, rows: slice) -> None:
        # A large sample spends its time on fresh memory, so this takes as little as it can.
        straighten = np.array if family.on_real_line else log
        lower, upper, count = data.lower[rows], data.upper[rows], data.count[rows]
        self._law, self._brackets = law, list[tuple[Array, Array, Array, Array]]()
        t, failed = straighten(lower), upper < np.inf
        exact, held, inexact = failed, count, None
        if {"left", "interval"} & set(data.censoring):
            exact = lower == upper
            inexact = np.flatnonzero(failed & ~exact)
            high, started = straighten(upper[inexact]), t[inexact] > -np.inf
            # A left-censored row has no lower end to survive to, so it stands at its upper one.
            t[inexact], held = np.where(started, t[inexact], high), count.copy()
            held[inexact] *= started
        lost = count * exact
        every = lost if inexact is None else count * failed
        self.exact, self.failures = float(lost.sum()), float(every.sum())
        self._units, self.total = float(count.sum()), float(lost @ t)
        self.centre = float(count @ t) / self._units if self._units else math.nan
        t -= self.centre
        second = sum(float((w * v) @ v) for v, w in _blocks(t, every))
        usual = math.sqrt(second / self.failures) if self.failures else math.nan
        self.spread = max(usual, float(t.max()) / HIGHEST_START)
        self.is_sound = 0 < self.spread < math.inf
        if not self.is_sound:
            return
        t *= 1.0 / self.spread
        self._first, self._second = float(lost @ t), second / self.spread / self.spread
        if inexact is not None:
            self._second = float((lost * t) @ t)
            self._bracket(t[inexact], (high - self.centre) / self.spread, count[inexact], started)
        self._entries, self._exposure = list[tuple[Array, Array]](), math.inf
        if "entry" in data.censoring:
            self._enter(straighten(data.entry[rows]), t, count)
        if not law.spent:
            alive = np.flatnonzero(~exact)
            t, held = t.take(alive), held.take(alive)
        elif law.spent == 2:
            held = np.add(held, lost, out=lost)
        self._blocks = _blocks(t, held) + self._entries
        if self._entries and len(self._blocks) == 2:
            self._blocks = _blocks(*map(np.concatenate, zip(*self._blocks, strict=True)))

    def _bracket(self, low: Array, high: Array, count: Array, started: Mask) -> None:
        self.is_sound = not (started & (high - low < _NARROW)).any()
        for part in (np.s_[at : at + BLOCK] for at in range(0, low.size, BLOCK)):
            ends = np.array((low[part], high[part]))
            signs = np.array((-1.0 * started[part], np.ones(ends.shape[1])))
            self._brackets.append((ends, signs, signs * ends, count[part]))

    def _enter(self, entry: Array, t: Array, count: Array) -> None:
        """The hazard that was spent before entry is taken off again."""
        late = np.flatnonzero(entry > -np.inf)
        entry = (entry[late] - self.centre) / self.spread
        self._entries = _blocks(entry, -count[late])
        if float(count[late].sum()) == self._units:
            self._exposure = float(count[late] @ (t[late] - entry))

    def start(self, shape: float | None) -> tuple[float, float]:
        """A family with a known `shape` starts where its hazards add up to its failures."""
        if shape:
            a = shape * self.spread
            spent = sum(float(weight @ exp(a * t)) for t, weight in self._blocks)
            return a, math.log(self.failures / spent) if 0 < spent < math.inf else 0.0
        share = self.failures / (self.failures + self._units)
        spread = self._law.spread
        return spread, self._law.median + 0.6 * spread * math.log(share / (1.0 - share))

    def measure(self, a: float, b: float) -> Measured:
        law, n, first, second = self._law, self.exact, self._first, self._second
        z, zt = a * first + b * n, a * second + b * first
        value = 0.5 * law.square * (a * zt + b * z) - law.linear * z
        value -= n * (law.constant + math.log(a))
        by_a = law.square * zt - law.linear * first - n / a
        by_b = law.square * z - law.linear * n
        aa, ab, bb = law.square * second + n / (a * a), law.square * first, law.square * n
        for t, weight in self._blocks:
            spent, slope, bend = law.hazards(a * t + b)
            moment = weight * t
            value += float(weight.dot(spent))
            by_a, by_b = by_a + float(moment.dot(slope)), by_b + float(weight.dot(slope))
            ab, bb = ab + float(moment.dot(bend)), bb + float(weight.dot(bend))
            aa += float((moment * t).dot(bend))
        for ends, signs, moments, weight in self._brackets:
            # Each adds -log(1 - exp(-D)), where D is the hazard spent between its ends.
            spent, slope, bend = law.hazards(a * ends + b)
            between = (signs * spent).sum(axis=0)
            odds = 1.0 / expm1(between)
            in_a, in_b = (moments * slope).sum(axis=0), (signs * slope).sum(axis=0)
            pull = weight * odds
            curve = pull * (1.0 + odds)
            bend = bend * pull
            value += float(weight.dot(log1p(odds)))
            by_a, by_b = by_a - float(pull.dot(in_a)), by_b - float(pull.dot(in_b))
            aa += float((curve * in_a).dot(in_a) - np.vdot(moments * ends, bend))
            ab += float((curve * in_a).dot(in_b) - np.vdot(moments, bend))
            bb += float((curve * in_b).dot(in_b) - np.vdot(signs, bend))
        return value, by_a, by_b, aa, ab, bb

    def is_firm(self, a: float, b: float, found: Measured, is_held: bool) -> bool:
        """Whether nothing is left for a search to find or to doubt."""
        value, _, _, aa, ab, bb = found
        before = -sum(float(w.dot(self._law.hazards(a * t + b)[0])) for t, w in self._entries)
        limit = self.exact * (1.0 + np.log(self._exposure / self.exact)) if before else 0.0
        if before > _MOST_SPENT * self._units:
            return False
        if is_held:
            return bb > FIRM_ERROR**-2
        errors = (bb / (a * a) + aa) / (aa * bb - ab * ab)
        return errors < FIRM_ERROR**2 and bool(not before or value < limit - _CLEAR_LEAD)


def _blocks(t: Array, weight: Array) -> list[tuple[Array, Array]]:
    return [(t[at : at + BLOCK], weight[at : at + BLOCK]) for at in range(0, t.size, BLOCK)]


def _descend(
    sums: _Sums, a: float, b: float, precision: float, is_held: bool
) -> tuple[float, float, Measured] | None:
    """(a, b) to within `precision` squared, and the sums there to within `precision`.

    `is_held` says that a is known.
    """
    least, step_a, step_b = math.inf, 0.0, 0.0
    for _ in range(_BUDGET):
        found = sums.measure(a + step_a, b + step_b)
        value, by_a, by_b, aa, ab, bb = found
        if not (
            math.isfinite(sum(found)) and value - 1e-13 * (abs(value) + sums.failures) <= least
        ):
            step_a, step_b = 0.3 * step_a, 0.3 * step_b
            continue
        a, b, least = a + step_a, b + step_b, value
        if is_held:
            by_a, aa, ab = 0.0, 1.0, 0.0
        determinant = aa * bb - ab * ab
        if not determinant > 1e-12 * aa * bb > 0:
            return None
        step_a, step_b = (
            (ab * by_b - bb * by_a) / determinant,
            (ab * by_a - aa * by_b) / determinant,
        )
        if max(abs(step_a / a), abs(step_b)) < precision:
            value += 0.5 * (by_a * step_a + by_b * step_b)
            return a + step_a, b + step_b, (value, *found[1:])
        excess = max(
            step_a / a / MOST_RISE, step_a / a / -MOST_FALL, abs(step_b) / LONGEST_SHIFT, 1
        )
        step_a, step_b = step_a / excess, step_b / excess
    return None
