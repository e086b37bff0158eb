"""Evaluating each formula only at the points where it applies."""

from collections.abc import Callable, Iterable

import numpy as np

from lifemath.arrays import Array, Mask, Real

# The log odds, and the log of their slope.
Odds = tuple[Array, Array]
# Where a formula applies, the formula, and its arguments.
Region = tuple[Mask, Callable[..., Odds], tuple[Real, ...]]


def gather(value: Real, mask: Mask) -> Real:
    """The entries of a parameter at `mask`. One number stays one number."""
    if not isinstance(value, np.ndarray) or not value.ndim:
        return value
    return (value if value.shape == mask.shape else np.broadcast_to(value, mask.shape))[mask]


def by_region(shape: tuple[int, ...], regions: Iterable[Region]) -> Odds:
    """Each point from the first region that holds it, and NaN if none does."""
    odds, log_slope = np.full(shape, np.nan), np.full(shape, np.nan)
    left = np.ones(shape, dtype=bool)
    for region, formula, arguments in regions:
        mask = region & left
        count = np.count_nonzero(mask)
        if count == mask.size:
            return formula(*arguments)
        if count:
            odds[mask], log_slope[mask] = formula(*(gather(value, mask) for value in arguments))
            left &= ~mask
    return odds, log_slope


def from_tail(side: Real, log_density: Array, log_ratio: Real) -> Odds:
    """From the tail below (side -1) or above (+1) a point, given as its ratio to the density."""
    log_tail = log_density + log_ratio
    log_rest = np.log(-np.expm1(log_tail))
    return side * (log_rest - log_tail), -log_ratio - log_rest
