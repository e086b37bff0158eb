"""Peaks of a fitted density that rest on one observation, or on very few."""

import numpy as np

from lifemath.arrays import Array, Indices, Mask
from lifemath.data.sample import Sample, pick
from lifemath.distributions.axes import Times
from lifemath.distributions.chain import Chain

# In gaps between observations. A weak singularity shows only close up, and a half-formed spike
# only further off. Each has the fall in the log density that gives it away.
_OFFSETS = np.array([0.0, -1e-4, -0.1, 1e-4, 0.1])[:, None]
_FALLS = np.array([0.01, 1.0])[:, None]

# A narrow peak holds this many distinct times at most, and its log density stands this high.
_PEAK_TIMES = 3
_PEAK_HEIGHT = 1.5
_PEAK_SHARE = 0.25


def has_spike(chain: Chain, sample: Sample, replicates: Indices) -> Mask:
    """Whether each density has a peak on one observation, far narrower than the gaps between.

    A density that goes on falling as steeply to the next observation is only a narrow one. It
    could not narrow further without losing that observation, so its likelihood is bounded.
    """
    time, seen = pick(sample.exact.time, replicates), pick(sample.exact.count, replicates) > 0
    gaps = np.full((len(time), time.shape[1] + 1), np.inf)
    gaps[:, 1:-1] = time[:, 1:] - time[:, :-1]
    gaps[gaps == 0] = np.inf
    outlived = pick(sample.latest, replicates)[:, None] - time
    gap = np.minimum(np.minimum(gaps[:, 1:], gaps[:, :-1]), np.where(time == 0, 1.0, np.abs(time)))
    gap = np.minimum(gap, np.where(outlived > 0, outlived, np.inf))
    height = _log_density(chain, time[:, None] + _OFFSETS * gap[:, None])
    # Only a peak can be a spike, and most densities have none on an observation.
    tops = np.minimum(height[:, :1] - height[:, 1:3], height[:, :1] - height[:, 3:]) > _FALLS
    if not tops.any():
        return np.zeros(len(height), dtype=np.bool_)
    slopes = np.zeros((len(height), gaps.shape[1]))
    slopes[:, 1:-1] = np.diff(np.where(seen, height[:, 0], np.nan)) / gaps[:, 1:-1]
    before, after = (
        height[:, :1] - height[:, side] - _OFFSETS[3:] * (gap * np.fmax(slope, 0.0))[:, None]
        for side, slope in ((slice(1, 3), slopes[:, :-1]), (slice(3, 5), -slopes[:, 1:]))
    )
    spiked: Mask = ((np.minimum(before, after) > _FALLS).any(axis=1) & seen).any(axis=1)
    return spiked


def find_narrow_peak(chain: Chain, sample: Sample) -> Array | None:
    """The few failure times, if any, that have a peak of one density to themselves."""
    time, count = sample.exact.time[0], sample.exact.count[0]
    if time.size <= _PEAK_TIMES:
        return None
    grid = np.empty(2 * time.size - 1)
    grid[::2], grid[1::2] = time, 0.5 * time[1:] + 0.5 * time[:-1]
    height = _log_density(chain, grid[None, None])[0, 0]
    rise = np.diff(height)
    # Level ground is left out, so that its rounding makes no valleys.
    moving = np.flatnonzero(np.abs(rise) > 1e-9)
    valleys = moving[1:][(rise[moving[:-1]] < 0) & (rise[moving[1:]] > 0)].tolist()
    for first, last in zip([0, *valleys], [*valleys, grid.size - 1], strict=True):
        held = slice((first + 1) // 2, last // 2 + 1)
        few = 0 < time[held].size <= _PEAK_TIMES and count[held].sum() < _PEAK_SHARE * count.sum()
        floors = [height[end] for end in (first, last) if end in valleys]
        if few and floors and height[first : last + 1].max() > max(floors) + _PEAK_HEIGHT:
            return np.asarray(time[held])
    return None


def _log_density(chain: Chain, x: Array) -> Array:
    z, log_slope = chain.variate(Times(x))
    return np.fmax(chain.law.logpdf(z) + log_slope(), -np.inf)
