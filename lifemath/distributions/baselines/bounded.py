"""The uniform distribution, and generators on it."""

import numpy as np

from lifemath.arrays import Array, Real
from lifemath.distributions.axes import Axis, BoundedAxis, Times
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import UNIT_INTERVAL, Family
from lifemath.distributions.generators import topp_leone
from lifemath.distributions.growth import LINEAR, Ends
from lifemath.distributions.laws import LOGLOG, ODDS
from lifemath.distributions.parameters import Parameter, Role, positive
from lifemath.logspace import Mapped


class _UnitAxis(Axis):
    """v = -log(-log x) on (0, 1), where a power of x is a shift."""

    @property
    def support(self) -> tuple[Real, Real]:
        return UNIT_INTERVAL

    def forward(self, times: Times) -> Mapped:
        v = -np.log(np.maximum(-times.log, 0.0))
        return v, lambda: v - times.log

    def log_in_units(self, v: Array) -> Array:
        return -np.exp(-v)

    def log_slope_at(self, v: Array) -> Real:
        return v + np.exp(-v)

    def growth(self) -> Ends:
        return LINEAR.log(), LINEAR


_STANDARD = Chain(_UnitAxis(), LOGLOG)

UNIFORM = Family(
    name="uniform",
    title="Uniform",
    formula="F = x/upper",
    source="Johnson, Kotz and Balakrishnan (1995), Continuous Univariate Distributions, vol. 2",
    parameters=(Parameter("upper", unit=1, role=Role.UPPER_END),),
    build=lambda upper: Chain(BoundedAxis(upper), ODDS),
)

POWER = Family(
    name="power",
    title="Power function",
    formula="F = x^a",
    source=UNIFORM.source,
    parameters=positive("a"),
    build=_STANDARD.cdf_power,
    support=UNIT_INTERVAL,
    unimodal=True,
)

TOPP_LEONE = Family(
    name="topp_leone",
    title="Topp-Leone",
    formula="F = (x (2 - x))^alpha",
    source="Topp and Leone (1955), A Family of J-Shaped Frequency Functions",
    parameters=positive("alpha"),
    build=lambda alpha: topp_leone.TOPP_LEONE.build(_STANDARD, alpha),
    support=UNIT_INTERVAL,
    unimodal=True,
)

POWER_TOPP_LEONE = Family(
    name="power_topp_leone",
    title="Power Topp-Leone",
    formula="F = (x^beta (2 - x^beta))^alpha",
    source="A power of a Topp-Leone variable",
    parameters=positive("alpha", "beta"),
    build=lambda alpha, beta: topp_leone.POWER_TOPP_LEONE.build(_STANDARD, alpha, beta),
    support=UNIT_INTERVAL,
)
