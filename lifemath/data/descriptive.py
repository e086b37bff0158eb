"""Descriptive statistics that respect counts and censoring."""

import math
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array
from lifemath.data.nonparametric.curve import StepCurve
from lifemath.data.observations import Data

_QUARTERS = (0.25, 0.5, 0.75)


@dataclass(frozen=True)
class Statistics:
    """None is what the data do not determine. Only a complete sample has moments."""

    minimum: float
    maximum: float
    median: float | None
    quartiles: list[float | None]
    restricted_mean: float | None
    mean: float | None = None
    variance: float | None = None
    sd: float | None = None
    skewness: float | None = None
    kurtosis: float | None = None


def describe(data: Data, curve: StepCurve) -> Statistics:
    failed = curve.steps.failed
    if data.censoring or failed is None:
        present = data.count > 0
        minimum = float(np.where(data.lower > -np.inf, data.lower, data.upper)[present].min())
        quartiles = [curve.quantile(p) for p in _QUARTERS]
        return Statistics(minimum, curve.end, quartiles[1], quartiles, _restricted_mean(curve))
    time = curve.steps.time
    quartiles = [_sample_quantile(time, failed, p) for p in _QUARTERS]
    moments = _moments(time, failed)
    return Statistics(
        float(time[0]), curve.end, quartiles[1], quartiles, moments["mean"], **moments
    )


def _restricted_mean(curve: StepCurve) -> float | None:
    """The mean of the lesser of the lifetime and the last time observed."""
    if not math.isfinite(curve.end - curve.origin):
        return None
    if not curve.sf.size:
        return curve.end
    return float(curve.origin + curve.area[-1] + curve.sf[-1] * (curve.end - curve.steps.time[-1]))


def _sample_quantile(time: Array, count: Array, p: float) -> float:
    """Linear between order statistics, as NumPy and R have it by default."""
    reached = np.cumsum(count)
    rank, quarters = divmod((int(reached[-1]) - 1) * round(4 * p), 4)
    low, high = time[np.searchsorted(reached, [rank, rank + (quarters > 0)], side="right")]
    return float(low if low == high else low * (1 - quarters / 4) + high * (quarters / 4))


def _moments(time: Array, count: Array) -> dict[str, float | None]:
    units = float(count.sum())
    if time.size == 1:
        spread = 0.0 if units > 1 else None
        return {"mean": float(time[0]), "variance": spread, "sd": spread}
    # A power of two rescales without rounding, and keeps fourth powers in range.
    scale = math.ldexp(1.0, math.frexp(float(np.abs(time).max()))[1] - 1)
    share = count / units
    mean = float(share @ (time / scale))
    deviation = time / scale - mean
    # This takes out the mean's own rounding, which matters in nearly constant data.
    rounding = float(share @ deviation)
    deviation -= rounding
    square = deviation * deviation
    second, third, fourth = (float(share @ x) for x in (square, square * deviation, square**2))
    sd = scale * math.sqrt(second * units / (units - 1))
    return {
        "mean": scale * (mean + rounding),
        "variance": sd * sd,
        "sd": sd,
        "skewness": third / second**1.5,
        "kurtosis": fourth / second**2,
    }
