"""The flexible Weibull and its reciprocal."""

from lifemath.distributions.axes import FlexibleAxis
from lifemath.distributions.chain import Chain
from lifemath.distributions.family import Family
from lifemath.distributions.laws import LOGLOG
from lifemath.distributions.parameters import Parameter

INVERSE_FLEXIBLE_WEIBULL = Family(
    name="inverse_flexible_weibull",
    title="Inverse flexible Weibull",
    formula="F = exp(-exp(alpha/x - theta x))",
    source="El-Gohary, El-Bassiouny and El-Morshedy (2015), Inverse Flexible Weibull Extension",
    parameters=(Parameter("alpha", unit=1), Parameter("theta", unit=-1)),
    build=lambda alpha, theta: Chain(FlexibleAxis(theta, alpha), LOGLOG),
    unimodal=True,
)
