"""The Lindley generator: the cumulative hazard beneath it follows a Lindley distribution."""

import math
from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.family import Generator
from lifemath.distributions.growth import Ends, Stretch
from lifemath.distributions.laws import CLOGLOG
from lifemath.distributions.links import Link
from lifemath.distributions.parameters import positive
from lifemath.logspace import Mapped, compiled_map

_LOG_RANGE = 690.0
# The start is within 15%, and the slope lies between 1 and 2.
_NEWTON_STEPS = 4

_forward = compiled_map("lindley")


@dataclass(frozen=True, eq=False)
class LindleyLink(Link):
    """On log H. With y = theta H / (1 + theta), the new H is theta y + y - log(1 + y)."""

    theta: Real

    stretch = Stretch.LINEAR

    def forward(self, v: Array) -> Mapped:
        return _forward(v, self.theta, np.log1p(1.0 / self.theta))

    def inverse(self, y: Array) -> Array:
        theta = self.theta
        # Start from the root with y^2 / (2 + y) in place of y - log(1 + y).
        target = np.clip(y, -_LOG_RANGE, 300.0)
        hazard = np.exp(target)
        linear = 2.0 * theta - hazard
        total = np.hypot(linear, np.sqrt(8.0 * (1.0 + theta) * hazard)) + np.abs(linear)
        root = np.where(linear > 0, 4.0 * hazard / total, total / (2.0 * (1.0 + theta)))
        v: Array = np.log(root) + np.log1p(1.0 / theta) + (y - target)
        for _ in range(_NEWTON_STEPS):
            value, log_slope = self.forward(v)
            v = v - (value - y) * np.exp(-log_slope())
        return np.where(np.isinf(y), y, v)

    def growth(self, variate: Ends) -> Ends:
        theta = float(self.theta)
        lower = variate[0].scaled(math.log1p(theta) - 2.0 * math.log(theta))
        upper = (variate[1].exp() ** theta).with_log_factor(-1.0).scaled(math.log1p(theta))
        return lower, upper.log()


LINDLEY = Generator(
    name="lindley",
    title="Lindley",
    formula="F = 1 - (1 - u)^theta (1 - theta log(1 - u)/(1 + theta))",
    source="Cakmakyapan and Ozel (2017), The Lindley Family of Distributions",
    parameters=positive("theta"),
    build=lambda base, theta: base.on(CLOGLOG).then(LindleyLink(theta)),
)
