"""Two competing Weibull risks: their cumulative hazards add."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array
from lifemath.distributions.axes import Axis, LogAxis, Times
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.growth import Ends, Growth, compare_powers
from lifemath.distributions.laws import CLOGLOG
from lifemath.distributions.parameters import RATE, SCALE, SHAPE, Parameter, sharpness
from lifemath.logspace import Mapped, compiled_map
from lifemath.roots import invert

_added_hazards = compiled_map("added_hazards")


@dataclass(frozen=True, eq=False)
class _SumAxis(Axis):
    """v = log(exp(v1) + exp(v2)), where v1 and v2 are the variates of two other axes."""

    first: LogAxis
    second: LogAxis

    def forward(self, times: Times) -> Mapped:
        v, log_slope = self._add(self.first.forward(times)[0], self.second.forward(times)[0])
        return v, lambda: log_slope() - times.log

    def _add(self, a: Array, b: Array) -> Mapped:
        """v, and its slope in log x."""
        return _added_hazards(a, b, self.first.shape, self.second.shape)

    def log_in_units(self, v: Array) -> Array:
        def forward(log_x: Array) -> Mapped:
            first, second = self.first, self.second
            return self._add(
                first.shape * (log_x - first.log_scale), second.shape * (log_x - second.log_scale)
            )

        return invert(forward, v, np.minimum(self.first.log_inverse(v), self.second.log_inverse(v)))

    def bends(self, steps: Array) -> Array:
        """Where the logs of the two cumulative hazards differ by `steps`."""
        first, second = self.first, self.second
        lead = first.shape * (first.log_scale - second.log_scale)
        log_x = second.log_scale + (steps + lead) / (first.shape - second.shape)
        return self.forward(Times.from_log(log_x))[0]

    def growth(self) -> Ends:
        gentle, steep = sorted((self.first, self.second), key=lambda axis: float(axis.shape))
        (early, _), (_, late) = gentle.growth(), steep.growth()
        if compare_powers((float(gentle.shape),), (float(steep.shape),)):
            return early, late
        log_total = float(np.logaddexp(-early.log_c, late.log_c))
        return Growth(early.powers, -log_total), Growth(late.powers, log_total)


MODIFIED_WEIBULL = Family(
    name="modified_weibull",
    title="Modified Weibull",
    formula="F = 1 - exp(-rate x - (x/scale)^shape)",
    source="Sarhan and Zaindin (2009), Modified Weibull Distribution",
    parameters=(RATE, SHAPE, SCALE),
    build=lambda rate, shape, scale: Chain(
        _SumAxis(LogAxis(-np.log(rate)), LogAxis.of(scale, shape)), CLOGLOG
    ),
)

ADDITIVE_WEIBULL = Family(
    name="additive_weibull",
    title="Additive Weibull",
    formula="F = 1 - exp(-(x/scale1)^shape1 - (x/scale2)^shape2)",
    source="Xie and Lai (1996), Reliability Analysis Using an Additive Weibull Model",
    parameters=(
        sharpness("shape1"),
        Parameter("scale1", unit=1),
        sharpness("shape2"),
        Parameter("scale2", unit=1),
    ),
    build=lambda shape1, scale1, shape2, scale2: Chain(
        _SumAxis(LogAxis.of(scale1, shape1), LogAxis.of(scale2, shape2)), CLOGLOG
    ),
)
