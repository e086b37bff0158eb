"""The fatigue life distribution: a sinh of log x is normal."""

from dataclasses import dataclass

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.axes import LogAxis
from lifemath.distributions.baselines.normal import NORMAL_LAW
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.growth import Ends, Growth
from lifemath.distributions.links import Link
from lifemath.distributions.parameters import SCALE, Parameter, Role
from lifemath.logspace import Mapped, compiled_map

_widened_sinh = compiled_map("widened_sinh")


@dataclass(frozen=True, eq=False)
class _Sinh(Link):
    """y = sinh(width v) / width."""

    width: Real

    def forward(self, v: Array) -> Mapped:
        return _widened_sinh(v, self.width)

    def inverse(self, y: Array) -> Array:
        return np.arcsinh(self.width * y) / self.width

    def growth(self, variate: Ends) -> Ends:
        def end(growth: Growth) -> Growth:
            return (growth ** float(self.width)).scaled(-float(np.log(2.0 * self.width))).exp()

        return end(variate[0]), end(variate[1])


BIRNBAUM_SAUNDERS = Family(
    name="birnbaum_saunders",
    title="Birnbaum-Saunders",
    formula="F = Phi((sqrt(x/scale) - sqrt(scale/x))/shape)",
    source="Birnbaum and Saunders (1969), A New Family of Life Distributions",
    parameters=(Parameter("shape", role=Role.SPREAD), SCALE),
    build=lambda shape, scale: Chain(
        LogAxis.of(scale, 1.0 / shape), NORMAL_LAW, (_Sinh(0.5 * shape),)
    ),
)
