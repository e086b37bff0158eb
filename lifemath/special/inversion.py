"""Quantiles of a law with a smooth log-concave density, from a start that is usually close."""

from collections.abc import Callable
from typing import Protocol, Self

import numpy as np

from lifemath.arrays import Array, Mask, Real
from lifemath.kernel.loading import routine
from lifemath.logspace import Mapped
from lifemath.roots import invert

_HALLEY_STEPS = 5

_halley_step: Callable[..., tuple[Array, Array]] = routine("halley_step")


class Smooth(Protocol):
    def odds(self, z: Array) -> Mapped: ...

    def score(self, z: Array) -> Array:
        """The derivative of the log density."""

    def at(self, mask: Mask) -> Self:
        """The law with its parameters gathered at `mask`."""


def refine(law: Smooth, target: Array, start: Array, bend: Real = 1.0) -> Array:
    """The z at which the log odds are `target`. The score can change within 1 / `bend` of z."""
    finite = np.isfinite(target)
    if finite.all():
        return _solve(
            law,
            np.broadcast_to(target, start.shape),
            start,
            np.max(bend, initial=0.0),
            _HALLEY_STEPS,
        )
    inside = refine(law, np.where(finite, target, 0.0), np.where(finite, start, 0.0), bend)
    return np.where(finite, inside, target)


def _solve(law: Smooth, target: Array, z: Array, bend: Real, budget: int) -> Array:
    """Halley's method on the points that still need it, and a bracketed search for the last few."""
    if not budget:
        z = invert(law.odds, target, z)
    odds, log_slope = law.odds(z)
    moved, unsettled = _halley_step(z, target, odds, log_slope(), law.score(z), bend)
    if not budget:
        return np.where(np.isnan(odds), np.nan, moved)
    if (pending := unsettled > 0).any():
        if pending.all():
            return _solve(law, target, moved, bend, budget - 1)
        rest = law.at(pending)
        moved[pending] = _solve(rest, target[pending], moved[pending], bend, budget - 1)
    return moved


def normal_score(log_tail: Array) -> Array:
    """Roughly, the normal deviate with a given tail of at most one half (Hastings, 1955)."""
    r = np.sqrt(-2.0 * log_tail)
    above = 2.515517 + r * (0.802853 + r * 0.010328)
    result: Array = r - above / (1.0 + r * (1.432788 + r * (0.189269 + r * 0.001308)))
    return result
