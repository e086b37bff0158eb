"""The quadratic rank transmutation."""

import math
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.family import Generator
from lifemath.distributions.growth import Ends, Growth, Stretch
from lifemath.distributions.laws import ODDS
from lifemath.distributions.links import Link
from lifemath.distributions.parameters import Parameter
from lifemath.logspace import Mapped, compiled_map

# Beyond these log odds the link is a straight line, of slope 1, or 2 where lambda is at an end.
_STRAIGHT = 200.0

_forward = compiled_map("transmuted")


@dataclass(frozen=True, eq=False)
class _Transmute(Link):
    """On the log odds: o becomes o (1 + lambda + o) / (1 + (1 - lambda) o)."""

    weight: Real

    stretch = Stretch.LINEAR

    def forward(self, v: Array) -> Mapped:
        return _forward(v, self.weight)

    def inverse(self, y: Array) -> Array:
        more, less = 1.0 + self.weight, 1.0 - self.weight
        near = np.clip(y, -_STRAIGHT, _STRAIGHT)
        odds = np.exp(near)
        root = np.sqrt((more * more + less * less * odds) / (1.0 + odds))
        slope = np.where(self.weight * np.sign(y) == 1, 2.0, 1.0)
        result: Array = near + np.log((less + root) / (more + root)) + (y - near) / slope
        return result

    def growth(self, variate: Ends) -> Ends:
        def end(growth: Growth, weight: float) -> Growth:
            return growth**2.0 if weight == -1 else growth.scaled(-math.log1p(weight))

        return end(variate[0], float(self.weight)), end(variate[1], -float(self.weight))


LAMBDA = Parameter("lambda", -1.0, 1.0, lower_closed=True, upper_closed=True)

TRANSMUTED = Generator(
    name="transmuted",
    title="Transmuted",
    formula="F = u (1 + lambda - lambda u)",
    source="Shaw and Buckley (2009), The Alchemy of Probability Distributions",
    parameters=(LAMBDA,),
    build=lambda base, weight: base.on(ODDS).then(_Transmute(weight)),
)
