"""The unconstrained coordinates of a copula's own parameters."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.copulas.form import CopulaFamily
from lifemath.distributions.parameters import Parameter

# At this coordinate a parameter is exactly at a closed end of its range.
AT_END = 40.0
# Here Kendall's tau is within 1e-4 of 1, and a fit can no longer tell it from 1.
_PERFECT = 20.0
# An exponent of 150, at which rho can reach 1e180.
_LARGEST_SHAPE = 5.0
_SHAPES = (-2.0, 0.0, 1.0, 2.0, 3.0)


class CopulaCoordinates:
    """Rho comes first, and then any free exponents, which decide its range."""

    def __init__(self, family: CopulaFamily, fixed: Mapping[str, float]) -> None:
        self.family = family
        self.fixed = fixed
        rho, *others = family.parameters
        self.shapes = [p for p in others if p.name not in fixed]
        if family.limits:
            rho = replace(rho, lower_closed=True, upper_closed=True)
            if not self.shapes:
                lower, upper = family.rho_range(fixed)
                rho = replace(rho, lower=float(lower), upper=float(upper))
        self.free: list[Parameter] = [rho, *self.shapes]
        self.lowest = np.array([-AT_END if p.lower_closed else -_PERFECT for p in self.free])
        self.highest = np.full(len(self.free), _LARGEST_SHAPE)
        self.highest[0] = AT_END if rho.upper_closed else _PERFECT

    def values(self, points: Array) -> dict[str, Real]:
        """Every parameter in the family's order, with a last axis of length 1."""
        values: dict[str, Real] = {
            p.name: self.fixed.get(p.name, math.nan) for p in self.family.parameters
        }
        for column, shape in enumerate(self.shapes, start=1):
            values[shape.name] = shape.lower + np.exp(points[..., column : column + 1])
        t, rho = points[..., :1], self.free[0]
        lower, upper = self.family.rho_range(values)
        if rho.lower == -math.inf and not rho.lower_closed:
            values["rho"] = 3.0 * np.sinh(t)
        elif rho.upper == math.inf and not rho.upper_closed:
            values["rho"] = lower + np.exp(t) * (t > -AT_END)
        else:
            # Each side has its own end, and the two join at 0 with equal slope and curvature.
            end = np.where(t < 0, lower, upper)
            values["rho"] = end * np.tanh(0.5 * t * upper / end)
        return values

    def overshoot(self, points: Array) -> Array:
        result: Array = np.maximum(points - self.highest, self.lowest - points)
        return result

    def grid(self) -> Array:
        """Points to score, with shape (choices of exponents, values of rho, coordinates)."""
        rho = self.free[0]
        steps = np.arange(-3.0, 3.1, 0.75)
        far = np.arange(4.0, _PERFECT, 1.5)
        rhos = np.concatenate(
            ([] if rho.lower_closed else -far, steps, [] if rho.upper_closed else far)
        )
        shapes = product(_SHAPES, repeat=len(self.shapes))
        return np.array([[(t, *shape) for t in rhos] for shape in shapes])
