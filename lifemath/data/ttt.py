"""The scaled total time on test, and the hazard shape that its slopes suggest."""

import math
from dataclasses import dataclass
from operator import add
from typing import Literal

import numpy as np

from lifemath.arrays import Array
from lifemath.data.nonparametric.curve import StepCurve

HazardShape = Literal["constant", "increasing", "decreasing", "bathtub", "unimodal", "other"]

_FEWEST_FAILURES = 8
_FEWEST_FOR_CONSTANT = 30
_MOST_STRETCHES = 16
# The deviance that a trend, and then a turn, must explain, per log of the number of stretches;
# and the z-score of a gentle one. Together they let chance pass about 1 time in 15.
_TREND, _TURN, _GENTLE = 4.0, 3.0, 2.4
# However large the sample, rates within about 1% of each other count as equal.
_LEAST_VARIANCE = 0.01**2

_MEANINGS: dict[HazardShape, str] = {
    "constant": "The curve is straight to within chance: nothing speaks against a constant hazard.",
    "increasing": "The curve is concave, which suggests a rising hazard.",
    "decreasing": "The curve is convex, which suggests a falling hazard.",
    "bathtub": "The curve is convex and then concave, which suggests a bathtub-shaped hazard.",
    "unimodal": "The curve is concave and then convex, which suggests a hazard with one peak.",
    "other": "The curve bends several times, as from a mixture of causes or heaped times.",
}


@dataclass(frozen=True)
class TotalTimeOnTest:
    """The share of the time on test, `values`, spent by the time a share `p` of failures is in."""

    p: Array
    values: Array
    hazard_shape: HazardShape | None
    message: str


def total_time_on_test(curve: StepCurve, failures: int) -> TotalTimeOnTest | None:
    """None without failures, or without a start of life from which to measure them."""
    if not curve.cdf.size or not 0 < float(curve.steps.time[-1]) - curve.origin < np.inf:
        return None
    if not curve.area[-1]:
        return None
    p, values = (np.append(0.0, axis / axis[-1]) for axis in (curve.cdf, curve.area))
    if curve.unobserved or not curve.steps.converged:
        return TotalTimeOnTest(p, values, None, "The estimate is too uncertain: see the warnings.")
    events, exposure = _stretches(curve, failures)
    if failures < _FEWEST_FAILURES or events.size < 2:
        message = "There are too few failures, or too few distinct times, to suggest a shape."
        return TotalTimeOnTest(p, values, None, message)
    shape = _simplest_shape(events, exposure)
    if shape == "constant":
        shape = _gentle_shape(events, exposure)
    if shape == "constant" and events.sum() < _FEWEST_FOR_CONSTANT:
        message = "The curve is straight to within chance, but so few failures could hide a bend."
        return TotalTimeOnTest(p, values, None, message)
    return TotalTimeOnTest(p, values, shape, _MEANINGS[shape])


def _stretches(curve: StepCurve, failures: int) -> tuple[Array, Array]:
    """Cut time into stretches, each as the Poisson count and exposure that would be as precise."""
    steps, finite = curve.steps, curve.finite_steps
    if not finite:
        return np.empty(0), np.empty(0)
    seen = curve.cdf if steps.failed is None else np.cumsum(steps.failed)
    stretches = int(np.clip(np.sqrt(failures), 2, _MOST_STRETCHES))
    # The stretches are shorter at both ends, where a hazard most often turns.
    even = np.arange(1, stretches + 1) / stretches
    shares = (even + np.sin(np.pi / 2 * even) ** 2) / 2
    last = np.unique(np.searchsorted(seen[:finite], shares * seen[finite - 1] * (1 - 1e-12)))
    last = last[steps.time[last] > curve.origin]
    if not last.size:
        return np.empty(0), np.empty(0)
    rise = np.diff(curve.cumulative_hazard[last], prepend=0.0)
    variance = steps.variance(np.append(0, last[:-1] + 1), last + 1)
    with np.errstate(all="ignore"):
        # Turnbull's steps are few and tall: the true curve meets each level somewhere along it.
        slack = np.zeros(last.size)
        if steps.failed is None:
            slack = (np.append(steps.start, curve.end)[last + 1] - steps.time[last]) / 2
        width = np.diff(steps.time[last] + slack, prepend=curve.origin)
        noise = variance / rise**2 + _LEAST_VARIANCE
        noise += (slack / width) ** 2 + (np.append(0.0, slack[:-1]) / width) ** 2
        if steps.failed is not None and steps.time.size > 1 and steps.failed.max() > 1:
            # Rounding, whichever way it went, shifts every stretch alike except the first.
            noise[0] += (np.diff(steps.time).min() / width[0]) ** 2
        exposure = width / width.sum() / rise / noise
    known = np.isfinite(exposure) & (noise < 1e100)
    return 1 / noise[known], np.clip(exposure[known], 1e-100, 1e100)


def _simplest_shape(events: Array, exposure: Array) -> HazardShape:
    """The shape that fits best, after a penalty for each trend and turn."""
    trend, turn = (penalty * math.log(events.size + 1) for penalty in (_TREND, _TURN))
    stretches = list(zip(events.tolist(), exposure.tolist(), strict=True))
    rising, falling = (_prefix_gains(stretches, sign) for sign in (1, -1))
    # Read backwards, a rate that ends by falling starts by rising.
    then_falling, then_rising = (_prefix_gains(stretches[::-1], sign)[::-1] for sign in (1, -1))
    scores: dict[HazardShape, float] = {
        "constant": _gain(events.sum(), exposure.sum()),
        "increasing": rising[-1] - trend,
        "decreasing": falling[-1] - trend,
        "bathtub": max(map(add, falling, then_rising)) - trend - turn,
        "unimodal": max(map(add, rising, then_falling)) - trend - turn,
        "other": sum(_gain(*stretch) for stretch in stretches) - trend - 2 * turn - events.size,
    }
    return max(scores, key=scores.__getitem__)


def _prefix_gains(stretches: list[tuple[float, float]], sign: int) -> list[float]:
    """The gain of the best monotone rate on the first 0, 1, 2... stretches (by pooling)."""
    pools: list[tuple[float, float, float]] = []
    gains = [0.0]
    for stretch in stretches:
        events, exposure = stretch
        while pools and sign * (events / exposure - pools[-1][0] / pools[-1][1]) < 0:
            earlier = pools.pop()
            events, exposure = events + earlier[0], exposure + earlier[1]
        gains.append(_gain(events, exposure) + (pools[-1][2] if pools else 0.0))
        pools.append((events, exposure, gains[-1]))
    return gains


def _gain(events: float, exposure: float) -> float:
    """Twice the Poisson log-likelihood at its best rate, less what every shape shares."""
    return 2 * events * math.log(events / exposure)


def _gentle_shape(events: Array, exposure: Array) -> HazardShape:
    """Score tests of a linear and a quadratic log hazard, which see a slight, smooth bend best."""
    root = np.sqrt(exposure * events.sum() / exposure.sum())
    position = (np.cumsum(root**2) - root**2 / 2) / events.sum()
    basis, signs = np.linalg.qr(root[:, None] * np.vander(position, 3, increasing=True))
    # A count's cube root is nearly normal, so that a short stretch does not pass for a bend.
    residuals = 3 * root * (np.cbrt(events / root**2) - 1)
    scores = np.sign(signs.diagonal()) * (residuals @ basis)
    if abs(scores[1]) > _GENTLE:
        return "increasing" if scores[1] > 0 else "decreasing"
    if scores.size > 2 and abs(scores[2]) > _GENTLE:
        return "bathtub" if scores[2] > 0 else "unimodal"
    return "constant"
