"""The uniform distribution, and generators on it."""

from lifemath.distributions.axes import BoundedAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import UNIT_INTERVAL, Family
from lifemath.distributions.generators import topp_leone
from lifemath.distributions.laws import ODDS
from lifemath.distributions.parameters import Parameter, Role, positive

_STANDARD = Chain(BoundedAxis(), ODDS)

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
