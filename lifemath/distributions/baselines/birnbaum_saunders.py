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
from lifemath.logspace import Mapped


@dataclass(frozen=True, eq=False)
class _Sinh(Link):
    """y = sinh(width v) / width."""

    width: Real

    def forward(self, v: Array) -> Mapped:
        angle = self.width * v
        return np.sinh(angle) / self.width, lambda: _log_cosh(angle)

    def inverse(self, y: Array) -> Array:
        return np.arcsinh(self.width * y) / self.width

    def growth(self, variate: Ends) -> Ends:
        def end(growth: Growth) -> Growth:
            return (growth ** float(self.width)).scaled(-float(np.log(2.0 * self.width))).exp()

        return end(variate[0]), end(variate[1])


def _log_cosh(angle: Array) -> Array:
    size = np.abs(angle)
    return size + np.log(0.5 + 0.5 * np.exp(-2.0 * size))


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
